"""What must hold after any fault."""

from decimal import Decimal

from billing.invoices.models import Document, Draft
from billing.payments.models import Entry
from tests.helpers import command

# Of `metered`, as `test_run` works it out from the tariff.
GROSS = Decimal("374.85")


def assert_each_is_invoiced_once(contracts):
    documents = Document.objects.order_by("number")
    assert [each.number for each in documents] == [f"FV/2026/{number + 1:06}" for number in range(contracts)]
    billed = documents.values_list("parts__contract__number", "gross")
    assert sorted(billed) == sorted((f"U{number + 1}", GROSS) for number in range(contracts))
    assert list(Draft.objects.values_list("state", flat=True)) == ["issued"] * contracts
    assert Entry.objects.count() == contracts
    assert command("verify") == f"Invoices checked: {contracts}. All is in order.\n"
