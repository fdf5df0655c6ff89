from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pypdf import PdfReader

from billing.advice import loading
from customers.models import Contract, Customer, Terms
from tests.helpers import ADDRESS, contract, metered, read

pytestmark = pytest.mark.usefixtures("installed")
TODAY = date(2026, 7, 10)


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_: TODAY)


def test_the_page_leads_with_the_saving_and_stores_nothing(clerk):
    made = metered()
    clerk.get("/")
    with CaptureQueriesContext(connection) as queries:
        page = clerk.get(reverse("advice:point", args=[made.point.pk]), follow=True, headers={"Accept-Language": "en"})
    assert not [each for each in queries if each["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
    # One month: 12 kW × 7.20 less 9 kW × 7.20 × 1.1.
    for words in ("Lower the contracted power from 12 to 9 kW", "15.12 zł", "Full months of data: 1 of 12"):
        assert words in page.text
    assert "a year, net" not in page.text


def test_the_pdf_is_in_polish_and_marked_as_made_up(clerk):
    made = metered()
    Customer.objects.update(name="Kowal <b>& Syn</b>")
    response = clerk.get(reverse("advice:pdf", args=[made.pk]), headers={"Accept-Language": "en"})
    pages = [page.extract_text() for page in PdfReader(BytesIO(response.content)).pages]
    assert len(pages) <= 2
    for words in ("DANE FIKCYJNE", "15,12 zł", "Kowal <b>& Syn</b>"):
        assert words in pages[0]


def test_without_data_the_page_says_why_and_there_is_no_pdf(clerk):
    page = clerk.get(reverse("advice:pdf", args=[contract().pk]), follow=True, headers={"Accept-Language": "en"})
    assert "There is nothing to advise from" in page.text
    assert "no readings cover 2026-06-01" in page.text


@pytest.mark.parametrize(("same_customer", "kwh"), [(True, 660 + 340), (False, 340)])
def test_an_earlier_contract_counts_only_if_it_was_this_customers(same_customer, kwh):
    first = metered(fields={"end": date(2026, 5, 31)})
    read(first, {"2026-06-30": 2000})
    read(first, {"2026-06-30": 8}, register="max_demand")
    customer = first.customer if same_customer else Customer.objects.create(code="K2", name="Następca", **ADDRESS)
    second = Contract.objects.create(number="U2", customer=customer, point=first.point, start=date(2026, 6, 1))
    Terms.objects.create(
        contract=second, start=second.start, tariff=first.terms.get().tariff, group="C11", contracted_kw=12
    )
    cost = loading.year_of(second, TODAY).present
    assert abs(cost.of("network_variable") - kwh * Decimal("0.2587")) <= Decimal("0.01")
