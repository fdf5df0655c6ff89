"""A contract that was invoiced to the wrong customer from its first day."""

from datetime import date

import pytest
from django.urls import reverse

from billing.invoices import correcting
from billing.invoices.models import Document
from customers.models import Customer
from tests import helpers

DAY = date(2026, 6, 10)


@pytest.fixture
def right(installed):
    return Customer.objects.create(code="K9", name="Właściwy odbiorca", **helpers.ADDRESS)


def edit(contract):
    data = {"number": contract.number, "customer": "K9", "start": "2026-05-01"}
    return reverse("customers:contract_edit", args=[contract.pk]), data


def test_the_customer_changes_only_after_every_invoice_is_corrected_to_zero(clerk, right):
    contract = helpers.metered()
    wrong = helpers.bill("2026-05").documents.get()
    assert f"while these invoices stand: {wrong.number}" in clerk.post(*edit(contract)).text
    correcting.cancel(wrong, DAY, "Błędny nabywca")
    assert helpers.confirmed(clerk, *edit(contract)).status_code == 302
    fresh = correcting.reissue(wrong, DAY)
    assert (fresh.customer, fresh.payer, fresh.gross) == (right, right, wrong.gross)
    assert fresh.parties["buyer"]["name"] == right.name and not fresh.parties["recipient"]
    assert sum(each.gross for each in wrong.customer.documents.all()) == 0


def test_a_joint_invoice_is_issued_anew_to_each_of_its_customers(clerk, right):
    first = helpers.metered(fields={"joint_invoice": True})
    second = helpers.metered(2, customer=first.customer, fields={"joint_invoice": True})
    wrong = helpers.bill("2026-05").documents.get()
    correcting.cancel(wrong, DAY, "Błędny nabywca")
    helpers.confirmed(clerk, *edit(second))
    correcting.reissue(wrong, DAY)
    fresh = Document.objects.filter(corrects=None).exclude(pk=wrong.pk)
    assert {each.payer: each.parts.get().contract for each in fresh} == {first.customer: first, right: second}
    assert sum(each.net for each in fresh) == wrong.net
