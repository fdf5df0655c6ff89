"""Importing, exporting and shipping national figures. Those for 2027 are made up."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from tariffs import figures, store
from tariffs.models import NationalFigure
from tariffs.national import INTEREST, Figure
from tests.helpers import command, confirmed, questions, warned
from tests.tariffs.support import url

OZE = '{ kind = "oze", from = 2027-01-01, to = 2027-12-31, value = 9.10, source = "Zmyślona stawka „źródłowa”" }'
APRIL = date(2026, 4, 1)


@pytest.fixture
def file(db, tmp_path):
    store.install_figures()

    def written(*rows, encoding="utf-8", newline="\n"):
        path = tmp_path / "figures.toml"
        path.write_text("figures = [\n" + ",\n".join(rows) + "\n]\n", encoding, newline=newline)
        return path

    return written


def held():
    return {replace(row.plain(), row=None) for row in NationalFigure.objects.current()}


def runs(kind, since):
    rows = NationalFigure.objects.current().filter(kind=kind).exclude(last__lt=since).order_by("first")
    return [(str(row.first), str(row.last), row.value) for row in rows]


@pytest.mark.parametrize("saved", [{}, {"encoding": "utf-8-sig"}, {"encoding": "cp1250", "newline": "\r\n"}])
def test_a_file_gives_the_same_figures_however_it_was_saved_and_only_once(file, saved):
    before, path = held(), file(OZE, **saved)
    assert warned("import_figures", path) == ""
    added = Figure("oze", date(2027, 1, 1), date(2027, 12, 31), Decimal("9.1"), "Zmyślona stawka „źródłowa”")
    assert held() == before | {added}
    rows = NationalFigure.objects.count()
    for flags in ([], ["--replace"]):
        assert "stored: 0" in command("import_figures", path, *flags)
    assert NationalFigure.objects.count() == rows


def test_an_export_comes_back_with_nothing_lost(file):
    path = file(OZE.replace("Zmyślona", r"\"A\\B\"\n\t"))
    command("import_figures", path)
    before = held()
    path.write_text(command("export_figures"), "utf-8")
    assert "stored: 0" in command("import_figures", path)
    NationalFigure.objects.all().delete()
    command("import_figures", path)
    assert held() == before


def test_a_differing_value_needs_replace_and_the_old_one_keeps_its_other_days(file, announced):
    before = held()
    path = file(OZE, '{ kind = "vat", from = 2027-01-01, to = 2027-06-30, value = 8 }')
    with pytest.raises(CommandError, match=r"figures\[2\].value: VAT on 2027-01-01 is stored as 23.*--replace"):
        command("import_figures", path)
    assert held() == before
    command("import_figures", path, "--replace")
    assert runs("vat", APRIL) == [
        ("2023-01-01", "2026-12-31", 23),
        ("2027-01-01", "2027-06-30", 8),
        ("2027-07-01", "None", 23),
    ]
    assert [days.start for days in announced] == [date(2027, 1, 1)]


def test_the_same_value_for_days_that_have_it_changes_nothing(file):
    before = held()
    command("import_figures", file('{ kind = "vat", from = 2027-01-01, to = 2027-12-31, value = 23.0 }'))
    assert held() == before


def test_a_file_may_confirm_a_figure_but_takes_back_no_confirmation(file):
    path = file('{ kind = "vat", from = 2022-01-01, to = 2022-12-31, value = 5, source = "Checked" }')
    for each in (path, store.SHIPPED / "national.toml"):
        command("import_figures", each)
        figure = store.national().find("vat", date(2022, 1, 1))
        assert (figure.confirmed, figure.source) == (True, "Checked")


def test_the_command_stores_a_likely_slip_and_warns(file):
    assert "Per MWh it is 9.1." in warned("import_figures", file(OZE.replace("9.10", "0.0091")))
    assert runs("oze", date(2027, 1, 1)) == [("2027-01-01", "2027-12-31", Decimal("0.0091"))]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("9.10", "9,10", "not valid TOML.*line 3"),
        ("9.10", '"9,10"', r"figures\[2\].value: .*not a number"),
        ("9.10", "nan", r"figures\[2\].value"),
        ("9.10", "-1", r"figures\[2\].value: .*out of range"),
        ('"oze"', '"ozee"', r"figures\[2\].kind: .*not one of"),
        ("to = 2027-12-31, ", "", r"figures\[2\].to: .*needs its last day"),
        ("2027-12-31", "2026-12-31", "before the first"),
        ("2027-12-31", "9999-12-31", "cannot be right"),
        ("value", "valeu", "not known here"),
        ("9.10", "9.20", r"overlap those of figures\[1\]"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(file, old, new, cause):
    before = held()
    with pytest.raises(CommandError, match=cause):
        command("import_figures", file(OZE, OZE.replace(old, new)))
    assert held() == before


def test_the_screen_imports_and_exports_the_same_file_and_asks_about_slips(clerk, file):
    address, data = url("nationalfigure_import"), file(OZE.replace("9.10", "91"), encoding="cp1250").read_bytes()
    page = clerk.post(address, {"file": SimpleUploadedFile("f.toml", data)})
    assert "usually between" in questions(page) and not runs("oze", date(2027, 1, 1))
    confirmed(clerk, address, {"kept": page.context["form"]["kept"].value()})
    exported = clerk.get(url("nationalfigure_export")).text
    assert exported == command("export_figures") and 'value = 91.00, source = "Zmyślona' in exported


@pytest.fixture
def old_installation(file):
    """Release 0.1.0 shipped no interest after March 2026."""
    NationalFigure.objects.filter(kind__in=INTEREST, first__gte=APRIL).delete()


def test_setup_adds_interest_to_the_end_of_2026_and_nothing_for_2027(old_installation):
    command("setup")
    assert runs("interest_civil", APRIL) == [("2026-04-01", "2026-12-31", Decimal("9.25"))]
    assert runs("interest_commercial", APRIL) == [
        ("2026-04-01", "2026-06-30", 14),
        ("2026-07-01", "2026-12-31", Decimal("13.75")),
    ]


def test_shipped_figures_go_round_what_the_operator_entered_edited_or_withdrew(old_installation):
    figures.enter([Figure("interest_civil", date(2026, 6, 1), date(2026, 8, 31), Decimal(9), "Own")], user="")
    extended = NationalFigure.objects.get(kind="interest_commercial", first=date(2026, 1, 1))
    extended.last = date(2026, 7, 31)
    figures.record(extended, user="")
    figures.withdraw(extended)
    for _ in range(2):
        store.install_figures()
        assert runs("interest_civil", APRIL) == [
            ("2026-04-01", "2026-05-31", Decimal("9.25")),
            ("2026-06-01", "2026-08-31", 9),
            ("2026-09-01", "2026-12-31", Decimal("9.25")),
        ]
        assert runs("interest_commercial", date(2026, 1, 1)) == [("2026-08-01", "2026-12-31", Decimal("13.75"))]
