from datetime import date
from decimal import Decimal

import pytest

from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Operator
from billing.payments import ledger
from billing.payments.bank import deciding, matching, verifying
from billing.payments.bank.models import Sender, Transfer
from billing.payments.models import Account
from common.text import Refusal, Text
from customers.models import Customer
from tests.billing.payments.bank.support import OWN, Move, account, balances, labelled, numbered
from tests.billing.payments.support import invoice, left
from tests.helpers import ADDRESS

ONE, TWO, THREE = (f"FV/2026/00000{number}" for number in (1, 2, 3))
BAKERY = {"name": "PIEKARNIA ZMYSLONA UL. TESTOWA 1", "sender": account(1)}
LATER = {"day": "2026-06-12"}


def why(transfer):
    return str(Text.load(transfer.reason))


@pytest.mark.parametrize(
    "title",
    [
        "fv 2026 000002",
        "FV2026000002",
        "Zapłata za f-rę nr FV-2026-2.",
        "FV/2026/000 002",
        "2026/000002",
        "faktura 2/2026",
        "FV 000002/2026",
        "za fakture 2",
        "energia elektryczna za FV/2026/000002",
        "/VAT/46,00/IDC/9990000000/INV/FV/2026/000002/TXT/prad",
    ],
)
def test_a_payment_meets_the_invoice_that_it_names_however_typed(park, arrive, title):
    arrive(Move("246.00", title, **BAKERY))
    assert left(park.bakery) == {ONE: "123.00"}


@pytest.mark.parametrize("title", ["9990000000-20260602-0A1B2C3D4E5F-7C", "ksef 9990000000 20260602 0a1b2c3d4e5f 7c"])
def test_the_ksef_number_names_its_invoice(park, arrive, title):
    sent = {"ksef_number": "9990000000-20260602-0A1B2C3D4E5F-7C", "environment": "production"}
    assert EInvoice.objects.filter(document=park.invoices[1]).update(**sent)
    arrive(Move("246.00", title))
    assert left(park.bakery) == {ONE: "123.00"}


def test_an_opening_balance_is_named_by_its_earlier_number(park, arrive):
    ledger.open_with(park.forge, Decimal(50), date(2026, 6, 5), due_date=date(2026, 7, 1), reference="EE/0417/2025")
    arrive(Move("50.00", "f-ra ee 417 2025"))
    assert left(park.forge) == {THREE: "369.00"}


@pytest.mark.parametrize("dialect", [numbered, labelled])
def test_the_collection_account_names_its_customer_whole_or_by_its_end(park, arrive, dialect):
    Account.objects.filter(customer=park.forge).update(collection_account=account(77))
    arrive(Move("123.00", sender=account(5), to=account(77)), dialect=dialect)
    assert balances(*park.both) == [369, 246]


def test_a_known_sender_needs_no_number(park, arrive):
    arrive(Move("100.00", TWO, **BAKERY), Move("123.00", **BAKERY, **LATER))
    assert left(park.bakery) == {TWO: "146.00"}


@pytest.mark.parametrize(
    ("amount", "title", "expected"),
    [("369.00", f"{ONE}, 2", [0, 369]), ("492.00", f"{ONE} {THREE}", [246, 0]), ("400.00", THREE, [369, -31])],
)
def test_a_payment_may_cover_several_invoices_or_more_than_is_due(park, arrive, amount, title, expected):
    arrive(Move(amount, title))
    assert balances(*park.both) == expected


@pytest.mark.parametrize(
    ("move", "reason"),
    [
        (Move("123.00", **BAKERY), "Nothing in it names"),
        (Move("123.00", "czynsz 01/2026 lokal 1"), "Nothing in it names"),
        (Move("123.00", "FV/2025/000001"), "Nothing in it names"),
        (Move("123.00", "FV/2026/000011"), "Nothing in it names"),
        (Move("400.00", f"{ONE} {THREE}"), "492.00 zł is left to pay"),
        (Move("246.00", THREE, **BAKERY), "different customers"),
        (Move("50.00", THREE, **BAKERY), "different customers"),
        (Move("246.00", THREE, "KTOŚ OBCY"), "different customers"),
        (Move("23.00", f"/VAT/23,00/IDC/9990000000/INV/{ONE}"), "only the VAT"),
    ],
)
def test_what_is_unsure_waits(park, arrive, move, reason):
    transfer = arrive(move)
    assert (transfer.state, balances(*park.both)) == ("waiting", [369, 369])
    assert reason in why(transfer)


@pytest.mark.parametrize("stranger", [{"name": "KTOŚ OBCY"}, {"sender": account(5)}])
def test_a_stranger_who_names_a_paid_invoice_waits_and_its_own_payer_does_not(park, arrive, stranger):
    twice = Move("123.00", ONE, "WSPÓLNIK CICHY")
    assert "already paid" in why(arrive(twice, twice, Move("80.00", ONE, **stranger, **LATER)))
    assert balances(park.bakery) == [123]


def test_a_collection_account_against_another_customers_invoice_waits(park, arrive):
    Account.objects.filter(customer=park.forge).update(collection_account=account(77))
    assert arrive(Move("123.00", ONE, to=account(77))).state == "waiting"


def test_an_account_that_carries_other_peoples_money_names_nobody(park, arrive):
    other = Move("5.00", name="KTOŚ OBCY", sender=account(1), **LATER)
    assert "under another name" in why(arrive(Move("123.00", ONE, **BAKERY), other))
    Sender.objects.create(account=account(1), customer=park.forge)
    assert "several customers" in why(arrive(Move("6.00", **BAKERY)))


def test_a_known_sender_waits_when_the_amount_is_its_namesakes(park, arrive):
    invoice(Customer.objects.create(code="K3", name=park.bakery.name, **ADDRESS), 10, "2026-06-04")
    assert arrive(Move("123.00", ONE, **BAKERY), Move("12.30", **BAKERY, **LATER)).state == "waiting"


def test_a_payment_said_to_come_from_the_statements_own_account_is_booked_by_its_title(park, arrive):
    assert arrive(Move("123.00", ONE, sender=OWN)).state == "matched"


def test_fees_and_transfers_between_own_accounts_are_set_aside(park, arrive):
    Operator.objects.update(account=account(9001))
    arrive(Move("-45.00", "Opłata za rachunek"), Move("123.00", ONE, sender=account(9001)))
    assert list(Transfer.objects.values_list("state", flat=True)) == ["aside", "aside"]


@pytest.mark.parametrize("back", [{"title": TWO, "reversal": True}, {"title": "Zwrot błędnej wpłaty"}])
def test_a_reversed_payment_opens_its_invoice_again_until_that_is_undone(park, arrive, back):
    paid = arrive(Move("246.00", TWO, **BAKERY))
    reversal = arrive(Move("-246.00", **back, **BAKERY, **LATER))
    assert left(park.bakery) == {ONE: "123.00", TWO: "246.00"}
    with pytest.raises(Refusal, match="Undo that one first"):
        deciding.undo(paid)
    deciding.undo(reversal)
    assert left(park.bakery) == {ONE: "123.00"}


def test_a_reversal_listed_before_its_waiting_original_cancels_it_out(park, arrive):
    arrive(Move("-5.00", reversal=True, **BAKERY), Move("5.00", **BAKERY))
    assert list(Transfer.objects.values_list("state", flat=True)) == ["cancelled", "cancelled"]


def test_a_reversal_that_fits_two_payments_waits(park, arrive):
    reversal = arrive(Move("50.00", ONE), Move("50.00", THREE), Move("-50.00", "storno", reversal=True))
    assert (reversal.state, balances(*park.both)) == ("waiting", [319, 319])


def test_a_refund_takes_the_overpayment_and_gives_it_back_when_it_bounces(park, arrive):
    arrive(Move("400.00", ONE, **BAKERY), Move("-31.00", "Zwrot nadpłaty", **BAKERY, **LATER))
    assert balances(park.bakery) == [0]
    arrive(Move("31.00", "Zwrot przelewu: rachunek zamknięty", **BAKERY, day="2026-06-15"))
    assert ledger.overpayment(park.bakery) == 31


def test_a_refund_above_the_overpayment_waits(park, arrive):
    refund = arrive(Move("400.00", ONE, **BAKERY), Move("-40.00", "Zwrot nadpłaty", **BAKERY, **LATER))
    assert (refund.state, balances(park.bakery)) == ("waiting", [-31])


def test_matching_again_finds_a_later_invoice_and_leaves_what_a_person_undid(park, arrive):
    deciding.undo(arrive(Move("12.30", "FV/2026/000004"), Move("123.00", ONE, **BAKERY)))
    invoice(park.forge, 10, "2026-06-11")
    assert (matching.match_again(), balances(*park.both), Sender.objects.count()) == (1, [369, 369], 0)


def test_verify_finds_a_transfer_that_differs_from_its_entries(park, arrive):
    arrive(Move("123.00", ONE))
    Transfer.objects.update(state="waiting")
    assert "123.00 zł of 2026-06-10 differs" in str(*verifying.faults())
    Transfer.objects.update(state="matched")
