"""What the run's page says before the clerk issues."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.bonuses.models import Bonus
from billing.delivery.paper import invoice as paper
from billing.invoices import drafting, extras, progress
from billing.invoices.models import Draft
from common.display import plain
from common.text import Text, text
from customers.models import Customer
from tariffs.models import Rules, Tariff
from tests.helpers import ADDRESS, bill, contract, draft, metered, read

pytestmark = pytest.mark.usefixtures("installed")
JOINT = {"joint_invoice": True}


def joined(*numbers):
    first = metered(numbers[0], fields=JOINT)
    return [first, *(metered(number, customer=first.customer, fields=JOINT) for number in numbers[1:])][0]


@pytest.mark.parametrize("from_sheets", [False, True])
def test_the_preview_counts_and_sums_joint_invoices_as_they_will_be_issued(clerk, from_sheets):
    customer = joined(1, 2, 3).customer
    metered(4, customer=customer)
    payer = Customer.objects.create(code="P", name="Płatnik", **ADDRESS)
    metered(5, customer=customer, fields=JOINT | {"payer": payer})
    run = draft("2026-05")
    if from_sheets:
        Draft.objects.update(vat_basis="")
    # 3 × 304.76 × 23% = 210.2844, a grosz more than 3 × 70.09. The other two are 374.85 each.
    total = Decimal("914.28") + Decimal("210.28") + 2 * Decimal("374.85")
    before = progress.of(run)
    assert (before.to_issue, before.invoices_to_issue, before.gross_to_issue) == (5, 3, total)
    assert "Invoices to issue: 3." in clerk.get(run.get_absolute_url()).text
    after = progress.of(bill("2026-05"))
    assert (after.invoices_issued, after.gross_issued) == (3, total)


def test_vat_by_line_is_the_same_joined_or_apart():
    Rules.objects.update(vat_rounding="line")
    Tariff.objects.update(revision=uuid4())
    joined(1, 2, 3)
    before = progress.of(draft("2026-05"))
    invoice = bill("2026-05").documents.get()
    assert invoice.parts.first().sheet["vat_rounding"] == "line"
    assert (before.invoices_to_issue, before.gross_to_issue) == (1, invoice.gross)


def test_warnings_come_first_and_are_counted_with_waiting_bonuses_beside_the_button(clerk):
    made = [metered(number) for number in (1, 2, 3)]
    for each in (made[0], made[2]):
        Bonus.objects.create(contract=each, kind="service", day=date(2026, 5, 5))
    run = draft("2026-05")
    Draft.objects.update(warnings=0)
    Draft.objects.filter(contract=made[1]).update(warnings=1, score=0)
    drafting.hold(run.drafts.get(contract=made[2]), held=True)
    page = clerk.get(run.get_absolute_url())
    assert [str(row.record.contract) for row in page.context["table"].rows] == ["U2", "U1", "U3"]
    assert page.text.count('warning">to check<') == 1
    assert "Drafts to check: 1<" in page.text and "Bonuses to approve: 1<" in page.text
    assert "/readings/type/?day=2026-05-31" in page.text


def test_more_joint_invoices_take_no_more_queries(clerk):
    def queries():
        address = draft("2026-05").get_absolute_url()
        clerk.get(address)
        with CaptureQueriesContext(connection) as made:
            clerk.get(address)
        return len(made)

    joined(1, 2)
    few = queries()
    joined(3, 4, 5), joined(6, 7)
    assert queries() == few


def test_a_draft_and_the_rate_grid_say_why_the_subscription_has_gone(clerk):
    made = contract(start="2026-09-01", overrun=False)
    read(made, {"2026-08-31": 0, "2026-09-30": 600, "2026-10-31": 1200})
    why = "By law, no subscription is charged from"
    assert why not in clerk.get(bill("2026-09").documents.get().get_absolute_url()).text
    assert why in clerk.get(draft("2026-10").drafts.get().get_absolute_url()).text
    assert why in clerk.get(f"/admin/tariffs/tariff/{made.terms.get().tariff_id}/grid/").text


def test_a_bonus_line_names_its_day_once_and_is_no_piece_of_goods():
    made, day = metered(), date(2026, 5, 12)
    line = extras.free_line("", Decimal(-10), day)
    outage = replace(line, charge="bonus_outage", unit="kWh", detail=text("interruption on {day}", day=day))
    extras.add(made, [outage, replace(line, charge="bonus_service", detail=Text("Standard"))])
    invoice = bill("2026-05").documents.get()
    said = plain(paper.html(invoice).replace("<td", " <td"))
    assert "12.05.2026 -1 kWh" in said and "Standard (12.05.2026) -1 szt." not in said
    assert "12.05.2026 (12.05.2026)" not in said + bytes(invoice.einvoice.xml).decode()
    assert "Standard (12.05.2026) -1" in said
