from io import BytesIO

import pytest
import weasyprint
from django.utils.html import escape
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader
from weasyprint.formatting_structure.boxes import TextBox
from weasyprint.text import line_break

from billing.delivery.paper import fonts, lettering, press, shortcuts
from billing.delivery.paper import invoice as paper
from tests.billing.delivery.support import invoice, pages

WORDS = [
    "Opłata",
    "(12,5%)",
    "zł/MWh.",
    "1\u00a0200",
    "–",
    "K1:",
    "„Żółć”",
    "e-mail",
    "+3,5",
    "(",
    ")",
    "Київ",
    "√(1+φ²)",
]


def laid_out(html):
    """Every box with its place, its size and its text."""
    stylesheet, configuration, _ = press._prepared()
    document = weasyprint.HTML(string=html).render(stylesheets=[stylesheet], font_config=configuration)
    return [
        (type(box), box.position_x, box.position_y, box.width, box.height, isinstance(box, TextBox) and box.text)
        for page in document.pages
        for box in page._page_box.descendants()
    ]


def assert_same_layout(html):
    with shortcuts.taken():
        quick = laid_out(html)
    assert quick == laid_out(html)


def letter_widths(pdf):
    used = PdfReader(BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
    return {font["/BaseFont"]: font["/DescendantFonts"][0]["/W"] for font in used}


def test_the_shortcuts_are_taken_with_the_pinned_weasyprint_and_put_away_after():
    with pytest.raises(ZeroDivisionError), shortcuts.taken():
        assert line_break.split_first_line is lettering.split_first_line
        raise ZeroDivisionError
    assert line_break.split_first_line is not lettering.split_first_line


def test_an_invoice_is_the_same_without_the_shortcuts(installed, monkeypatch):
    html = paper.html(invoice())
    assert_same_layout(html)
    quick = press.to_pdf(html)
    monkeypatch.setattr(shortcuts, "TESTED_WITH", ())
    plain = press.to_pdf(html)
    assert quick != plain
    assert (pages(quick), letter_widths(quick)) == (pages(plain), letter_widths(plain))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from(WORDS) | st.text(sorted(fonts.LETTERS), max_size=9), max_size=25).map(" ".join),
    st.integers(2, 90),
)
@example("".join(sorted(fonts.LETTERS)), 60)
@example("Zakład 株式会社 e\u0301 שלום", 20)
def test_lines_break_where_weasyprint_breaks_them(words, millimetres):
    assert_same_layout(
        f'<html lang="pl"><p style="width: {millimetres}mm">{escape(words)} <b>{escape(words)}</b> x</p>'
    )


@pytest.mark.parametrize(
    "style",
    ["letter-spacing: 1px", "text-align: justify", "white-space: pre-wrap", "font-style: italic", "padding-block: 2mm"],
)
def test_other_styles_are_left_to_weasyprint(style):
    assert_same_layout(f'<ul><li style="width: 40mm; {style}">{" ".join(WORDS)}</li></ul>')
