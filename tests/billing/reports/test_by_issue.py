"""The VAT register and the postings, which go by the date of issue. The amounts are worked out in `support`."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError

from billing.delivery.ksef.models import EInvoice
from billing.invoices import correcting, extras, one_off
from billing.payments import ledger
from billing.rating.lines import Line, Price
from billing.reports import chart
from billing.reports.models import Heading, Share
from common.periods import Period
from common.text import text
from customers.models import Customer
from tests.billing.payments.support import customer, invoice
from tests.billing.reports.support import JULY, build, correct, may_invoice, rows
from tests.helpers import bill, command, metered

pytestmark = pytest.mark.usefixtures("installed")
BUYER = "Odbiorca 1 | ul. Testowa 1, 00-001 Przykładowo | PL"
KSEF = "9990000014-20260605-0123456789AB-CD"


def interest_note(payer):
    price, day = Price(Decimal("12.34"), "item"), Period.through(JULY, JULY)
    line = Line(charge="interest", days=day, quantity=Decimal(1), unit="item", price=price, formula=text("as agreed"))
    return one_off.issue(payer, [line.dump()], subject="odsetki", issue_date=JULY, with_vat=False)


def test_the_register_has_each_document_in_its_month_of_issue_and_no_note():
    interest_note(may_invoice().payer)
    correct("2026-05-31", 1760)
    assert rows("vat", "2026-05") == []
    assert rows("vat", "2026-06..2026-07") == [
        f"FV/2026/000001 | Invoice | 2026-06-05 | 2026-05-31 | {BUYER} | 304.76 | 70.09 | 374.85",
        f"KOR/2026/000001 | Correction | 2026-07-10 | 2026-05-31 | {BUYER} | FV/2026/000001 | 2026-06-05"
        " | 30.22 | 6.96 | 37.18 | upwards: check the month",
    ]
    assert rows("vat", "2026-07", "rates") == ["2026-07 | 23% | 30.22 | 6.96 | 37.18"]
    steps = [row.split(" | ")[-1] for row in rows("vat", "2026-07", "reconciliation")]
    assert steps == ["37.18", "0.00", "12.34", "49.52", "0.00"]


def test_each_vat_rate_has_its_own_columns():
    buyer = customer()
    invoice(buyer, 100, "2010-12-31"), invoice(buyer, 200, "2011-01-03")
    head, written = build("vat", "2010-12..2011-01").tables[0].written()
    assert head[11:15] == ["Net 23%", "VAT 23%", "Net 22%", "VAT 22%"]
    assert [row[11:16] for row in written] == [[None, None, 100, 22, 122], [200, 46, None, None, 246]]


@pytest.mark.parametrize(("environment", "listed"), [("production", True), ("test", False)])
def test_only_a_ksef_number_with_legal_force_is_listed(environment, listed):
    may_invoice()
    EInvoice.objects.update(state="accepted", environment=environment, ksef_number=KSEF)
    assert (KSEF in rows("vat", "2026-06")[0]) == listed


def test_a_rejected_invoice_leaves_the_register_when_it_is_void():
    rejected = may_invoice()
    EInvoice.objects.update(state="rejected")
    assert rows("vat", "2026-06")[0].endswith("rejected by KSeF")
    correcting.cancel(rejected, JULY, "Odrzucona")
    correcting.reissue(rejected, JULY)
    assert rows("vat", "2026-06..2026-07", "rates") == ["2026-07 | 23% | 304.76 | 70.09 | 374.85"]
    assert [len(rows("vat", "2026-06..2026-07", table)) for table in ("register", "void")] == [1, 2]
    assert build("vat", "2026-06").warnings == build("vat", "2026-07").warnings == []


def test_the_register_keeps_the_buyer_as_invoiced():
    first = may_invoice()
    Customer.objects.update(name="Nowa Nazwa")
    first.refresh_from_db()
    correcting.correct_buyer(first, JULY, "Zmiana nazwy")
    before, after = rows("vat", "2026-06..2026-07")
    assert (BUYER in before, "Nowa Nazwa" in after, after.endswith("changes the buyer's details")) == (True,) * 3


def test_a_document_is_posted_by_charge_to_the_operators_accounts():
    extras.add(metered(), [extras.free_line("Rabat", Decimal(-20), date(2026, 5, 2))], outside_vat=True)
    bill("2026-05")
    chart.store({"receivables": "200-1", "oze": "248"})
    chart.store({"oze": ""})
    assert [row.removeprefix("2026-06 | ") for row in rows("postings", "2026-06")] == [
        "Fixed network charge, 23% | 200-1 | 701 | 86.40",
        "Variable network charge, 23% | 200-1 | 701 | 170.74",
        "Quality charge, 23% | 200-1 | 701 | 21.91",
        "Subscription, 23% | 200-1 | 701 | 8.60",
        "OZE fee, 23% | 200-1 | 249-1 | 4.82",
        "Cogeneration fee, 23% | 200-1 | 249-2 | 1.98",
        "Capacity fee, 23% | 200-1 | 249-3 | 10.31",
        "Extras outside VAT | 200-1 | 765 | -20.00",
        "VAT 23% | 200-1 | 221 | 70.09",
    ]
    assert build("postings", "2026-06").warnings == []


def test_every_kind_of_entry_is_posted_and_the_receivables_follow_the_ledger():
    payer = customer()
    interest_note(payer)
    opening = ledger.open_with(payer, Decimal(100), JULY, due_date=JULY)
    ledger.reverse(ledger.pay(payer, Decimal(30), JULY, cash=True), JULY)
    ledger.write_off(opening, JULY, note="Przedawnione")
    paid = ledger.pay(payer, Decimal(50), JULY)
    ledger.refund(payer, Decimal(7), JULY)
    ledger.write_off(paid, JULY, note="Nieodebrane")
    ledger.pay(payer, Decimal(5), JULY, cash=True)
    assert [row.removeprefix("2026-07 | ") for row in rows("postings", "2026-07")] == [
        "Interest for late payment, on notes | 201 | 750 | 12.34",
        "Payments to the bank | 131 | 201 | 50.00",
        "Payments in cash | 101 | 201 | 35.00",
        "Refunds by bank | 201 | 131 | 7.00",
        "Debts written off | 765 | 201 | 100.00",
        "Overpayments written off | 201 | 760 | 30.66",
        "Opening balances | 201 | BO | 100.00",
        "Reversed: Payments in cash | 101 | 201 | -30.00",
    ]
    details = [row.split(" | ")[-3:] for row in rows("postings", "2026-07", "details")]
    receivables = sum(Decimal(amount) * ((debit == "201") - (credit == "201")) for debit, credit, amount in details)
    assert receivables == ledger.account_of(payer).balance == -5
    assert build("postings", "2026-07").warnings == []


@pytest.mark.parametrize("model", [Heading, Share])
def test_verify_finds_a_wrong_total_and_rebuilding_mends_it(model):
    may_invoice()
    model.objects.filter(amount=Decimal("70.09")).update(amount=Decimal("70.10"))
    assert bool(build("vat", "2026-06").warnings) == (model is Heading)
    with pytest.raises(CommandError, match="rebuild_reports"):
        command("verify")
    command("rebuild_reports")
    assert "All is in order" in command("verify")
    assert rows("vat", "2026-06", "rates") == ["2026-06 | 23% | 304.76 | 70.09 | 374.85"]
