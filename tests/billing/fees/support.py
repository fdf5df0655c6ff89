"""Filling in the forms as a browser without scripts does."""

import re
from decimal import Decimal
from html import unescape
from io import BytesIO
from uuid import uuid4

from pypdf import PdfReader

from billing.delivery import pdfs
from billing.fees.models import Fee
from tests.helpers import questions

DAY = "2026-06-10"
STRANGER = {
    "whom": "new",
    "name": "Jan <b>Obcy</b>",
    "street": "ul. Testowa 2",
    "postal_code": "00-001",
    "city": "Przykładowo",
}


def address(page):
    return page if page.startswith("/") else f"/fees/new/{page}/"


def shown(clerk, page, **answers):
    """The page after Calculate, and what its confirming button would send."""
    data = {"day": DAY, "issue_date": answers.get("day", DAY), "contract": "U1", "token": uuid4()} | answers
    response = clerk.post(address(page), data, headers={"Accept-Language": "en"})
    seen = re.search(r'name="seen" value="(\w+)"', response.text)
    return response, data | {"seen": seen[1] if seen else "", "confirm": "1"}


def confirm(clerk, page, data):
    """Ticks the box if the page asks. `doubted` is for what it asks."""
    response = clerk.post(address(page), data, headers={"Accept-Language": "en"})
    if mark := re.search(r'name="sure" value="(\w+)"', response.text):
        return clerk.post(address(page), data | {"sure": mark[1]}, headers={"Accept-Language": "en"})
    return response


def doubted(clerk, page, **answers):
    data = shown(clerk, page, **answers)[1]
    return questions(clerk.post(address(page), data, headers={"Accept-Language": "en"}))


def enter(clerk, page, **answers):
    response = confirm(clerk, page, shown(clerk, page, **answers)[1])
    assert response.status_code == 302, (response.context["form"].faults, response.context["form"].missing)
    return Fee.objects.get(pk=response.url.split("/")[-2])


def refused(clerk, page, **answers):
    """The words of the page that comes back."""
    response = confirm(clerk, page, shown(clerk, page, **answers)[1])
    assert response.status_code == 200 and "Nothing was saved." in response.text
    return unescape(response.text)


def asked(clerk, page, **answers):
    return set(shown(clerk, page, **answers)[0].context["form"].fields)


def last_document(fee):
    return fee.papers.last().document


def amounts(document):
    return tuple(str(each) for each in (document.net, document.vat, document.gross))


def nets(fee):
    return [Decimal(line["net"]) for line in fee.lines]


def printed(document):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdfs.content(document))).pages).split())
