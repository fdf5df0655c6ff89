"""What every line's explanation must hold, and ways to read its page."""

import re
from decimal import ROUND_HALF_UP, Decimal

from django.urls import reverse
from lxml import html

from billing.delivery.paper import fonts
from billing.delivery.paper import invoice as paper
from billing.invoices.explain import evidence, working
from billing.invoices.models import Part
from common.display import plain
from common.text import Text


def worked_out(dumped):
    """What a calculator makes of the arithmetic as it is printed."""
    written = re.sub(r" (kWh|kW|kvarh)", "", str(Text.load(dumped)))
    written = re.sub(r"[\d.]+", lambda number: f"D('{number[0]}')", written)
    for sign, python in {"×": "*", "÷": "/", "−": "-", "²": "**2", "√": "D.sqrt"}.items():
        written = written.replace(sign, python)
    return eval(written, {"D": Decimal})


def assert_explained(line):
    assert str(Text.load(line["formula"])).strip()
    assert line["clause"] or line["origin"] or "names no clause" not in str(working.ground(line))
    for worked, result, step in (("worked_quantity", "quantity", "1e-6"), ("worked_price", "unit_price", "1e-8")):
        if line[worked]:
            assert worked_out(line[worked]).quantize(Decimal(step), ROUND_HALF_UP) == Decimal(line[result])


def address(part, charge):
    number = next(n for n, line in enumerate(part.sheet["lines"], 1) if line["charge"] == charge)
    return reverse("explain:line", args=[part.pk, number])


def opened(clerk, url):
    response = clerk.get(url, headers={"Accept-Language": "en"}, follow=True)
    assert response.status_code == 200
    return html.fromstring(response.content.decode()).get_element_by_id("main")


def words(page):
    return plain(html.tostring(page, encoding="unicode").replace("</", " </"))


def links(page):
    return set(page.xpath(".//a/@href"))


def assert_all_issued_lines_explained(clerk):
    """Of lines that were rated. One of each kind that has a chart is also opened and printed."""
    kinds = {}
    for part in Part.objects.all():
        for number, line in enumerate(part.sheet["lines"], 1):
            assert_explained(line)
            assert line["origin"]
            if line["unit"] in ("kWh", "MWh") and part.sheet["readings"]:
                assert evidence.readings(line, part.sheet)
            if line["evidence"].keys() & {"hours", "maximum", "days", "tangents"}:
                kinds[tuple(line["evidence"])] = part, number
    for part, number in kinds.values():
        page = opened(clerk, reverse("explain:line", args=[part.pk, number]))
        assert page.xpath(".//svg[@role='img']/title") and page.xpath(".//table") and not page.xpath(".//*[@style]")
        assert set(words(html.fromstring(paper.html(part.document)))) <= fonts.LETTERS
