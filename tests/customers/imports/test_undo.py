from datetime import date

import pytest

from common.text import Refusal
from customers.metering.models import Reading
from customers.models import Contract, Customer, Terms
from customers.uploads import deciding
from customers.uploads.models import Upload
from tests import helpers
from tests.customers.imports.support import contract_row, everything, reading_row


def last():
    return Upload.objects.first().pk


def refused(pk):
    before = everything()
    with pytest.raises(Refusal) as refusal:
        deciding.undo(pk)
    assert (everything(), Upload.objects.get(pk=pk).state) == (before, "stored")
    return str(refusal.value)


def test_undoing_from_the_last_import_passes_through_every_earlier_state(imports):
    steps = [
        lambda: imports.contracts(contract_row(1, connection_kw="20.50"), contract_row(2)),
        lambda: imports.readings(reading_row("2026-04-30", "1000"), reading_row(method="estimated")),
        lambda: imports.readings(reading_row("2026-04-30", "900", digits="6"), reading_row(value="1700"), replace=True),
        lambda: imports.contracts(
            contract_row(1, name="Nowa", contracted_kw="9", connection_kw="30", end="2026-12-31", payer_id="K3"),
            contract_row(2, customer_id="K3", ppe=helpers.ppe(3), start="2026-04-01"),
        ),
    ]
    history = []
    for step in steps:
        before = everything()
        step()
        assert everything() != before
        history.append((last(), before))
    for pk, before in reversed(history):
        deciding.undo(pk, "anna")
        assert everything() == before
    assert set(Upload.objects.values_list("state", "undone_by")) == {("undone", "anna")}


def test_undoing_is_announced_and_happens_once(imports, signals):
    helpers.contract()
    imports.readings(reading_row())
    deciding.undo(last())
    assert signals[0] == signals[1]
    with pytest.raises(Refusal, match="moved on"):
        deciding.undo(last())


def test_a_reading_that_was_replaced_since_holds_its_import(imports):
    helpers.contract()
    imports.readings(reading_row())
    first = last()
    imports.readings(reading_row(value="1"), replace=True)
    assert "changed since the import: reading M-U1 2026-05-31" in refused(first)


def test_a_later_reading_holds_the_meter_and_the_meter_holds_the_point(imports):
    imports.contracts(contract_row())
    contracts = last()
    imports.readings(reading_row())
    helpers.read(Contract.objects.get(), {"2026-06-30": 2000})
    assert "rests on this import: reading" in refused(last())
    assert "rests on this import: meter M-U1" in refused(contracts)


def test_terms_added_by_hand_hold_the_contract(imports):
    imports.contracts(contract_row())
    terms = Terms.objects.get()
    terms.pk, terms.source, terms.start = None, None, date(2026, 7, 1)
    terms.save()
    assert "rests on this import: terms" in refused(last())


@pytest.mark.parametrize("names", [["A"], ["A", "B"]], ids=["created", "changed"])
def test_a_customer_edited_since_holds_the_import(imports, names):
    for name in names:
        imports.contracts(contract_row(name=name))
    Customer.objects.update(name="C")
    assert "changed since the import: customer C" in refused(last())


def test_a_contract_is_not_reopened_over_its_successor(imports):
    imports.contracts(contract_row())
    imports.contracts(contract_row(end="2026-06-30"))
    ending = last()
    imports.contracts(contract_row(2, ppe=helpers.ppe(1), start="2026-07-01"))
    assert "would both supply" in refused(ending)


def test_a_billed_import_stays(imports):
    contract = helpers.contract()
    helpers.read(contract, {"2026-04-30": 1000})
    helpers.read(contract, {"2026-05-31": 9}, register="max_demand")
    # It closes May only by being spread over both months.
    imports.readings(reading_row("2026-06-02"))
    helpers.bill("2026-05")
    assert "has been billed: contract U1 is invoiced until 2026-05-31" in refused(last())


def test_invoices_for_other_days_or_from_before_do_not_hold_an_import(imports):
    helpers.metered()
    imports.readings(reading_row("2026-06-30", "2000"))
    june = last()
    helpers.bill("2026-05")
    imports.readings(reading_row(value="1700"), replace=True)
    deciding.undo(last())
    deciding.undo(june)
    assert sorted(Reading.objects.current().values_list("value", flat=True)) == [9, 1000, 1660]
