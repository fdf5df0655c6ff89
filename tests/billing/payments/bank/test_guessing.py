"""A statement never guesses whose money is, and never counts it twice."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.payments import ledger
from billing.payments.bank import deciding
from billing.payments.bank.models import Sender, Statement, Transfer
from billing.payments.collection import ageing, interest
from billing.payments.collection.models import Arrangement
from customers.models import Customer
from tests.billing.payments.bank.support import Move, account, balances, mt940
from tests.billing.payments.bank.test_matching import BAKERY, LATER, ONE, THREE, TWO, why
from tests.billing.payments.bank.test_screens import file
from tests.billing.payments.support import invoice, left, pay
from tests.common.access.test_history import history
from tests.helpers import ADDRESS, confirmed, questions, warned

POST = {"name": "POCZTA ZMYSLONA", "sender": account(7)}


def test_an_automatic_booking_does_not_learn_a_post_office(park, arrive):
    following = arrive(Move("123.00", ONE, **POST), Move("300.00", **POST, **LATER))
    assert (following.state, balances(*park.both), Sender.objects.count()) == ("waiting", [246, 369], 0)


def test_a_post_office_that_was_learnt_earlier_speaks_for_nobody(park, arrive):
    arrive(Move("123.00", ONE, **POST))
    Sender.objects.create(account=POST["sender"], customer=park.bakery)
    assert "under another name" in why(arrive(Move("246.00", **POST, **LATER)))
    arrive(Move("369.00", THREE, **POST, **LATER))
    assert balances(*park.both) == [246, 0]


def test_accepting_a_suggestion_does_not_learn_a_post_office(park, arrive, clerk):
    transfer = arrive(Move("123.00", **POST))
    assert not clerk.get(transfer.get_absolute_url()).context["form"]["learn"].value()
    clerk.post(reverse("bank:accept", args=[transfer.pk, park.bakery.pk]))
    assert (balances(park.bakery), Sender.objects.count()) == ([246], 0)


def test_an_account_that_a_person_accepted_counts_until_it_pays_for_another(park, arrive):
    first = arrive(Move("23.00", **POST))
    deciding.assign(first, [deciding.share(first, park.bakery, first.amount)])
    assert arrive(Move("100.00", **POST, **LATER)).state == "matched"
    other = arrive(Move("369.00", THREE, **POST, **LATER))
    deciding.assign(other, [deciding.share(other, park.forge, other.amount)], learn=False)
    assert "several customers" in why(arrive(Move("246.00", **POST, day="2026-06-13")))


@pytest.mark.parametrize(
    ("amount", "title", "reason"),
    [
        ("246.00", "Kuźnia Umowna, za prąd", "different customers"),
        ("246.00", "opłata za Annę Zmyślińską", "different customers"),
        ("246.00", "faktura 2026/003", "different customers"),
        ("300.00", "za prąd", "fits nothing that is owed"),
    ],
)
def test_a_known_account_outweighs_neither_the_title_nor_the_amount(park, arrive, amount, title, reason):
    Customer.objects.create(code="K3", name="Anna Zmyślińska", **ADDRESS)
    assert reason in why(arrive(Move("123.00", ONE, **BAKERY), Move(amount, title, **BAKERY, **LATER)))
    assert balances(*park.both) == [246, 369]


@pytest.mark.parametrize("typed_day", ["2026-06-10", "2026-06-20", "2026-07-30"])
def test_a_payment_booked_by_hand_is_not_booked_again_from_the_statement(park, arrive, clerk, typed_day):
    typed = pay(park.bakery, 246, typed_day, park.invoices[1])
    transfer = arrive(Move("246.00", TWO, **BAKERY))
    assert "was booked by hand" in why(transfer)
    assert "same money" in questions(clerk.post(reverse("bank:accept", args=[transfer.pk, park.bakery.pk])))
    assert "same money" in questions(clerk.post(transfer.get_absolute_url(), {"customer0": "K1"}))
    assert clerk.get(transfer.get_absolute_url()).context["twins"] == [typed]
    clerk.post(reverse("bank:recognise", args=[transfer.pk, typed.pk]))
    joined = deciding.standing(transfer).get()
    assert (joined.day, left(park.bakery)) == (transfer.day, {ONE: "123.00"})
    page = clerk.post(reverse("payments:reverse", args=[joined.pk]), {"day": "2026-06-20", "note": "x"})
    assert "on the page that it came from" in page.text
    deciding.undo(transfer)
    assert left(park.bakery) == {ONE: "123.00"}


def test_a_refund_booked_by_hand_is_not_taken_for_a_reversal(park, arrive):
    arrive(Move("369.00", THREE, "KUŹNIA UMOWNA", account(2)), Move("50.00", THREE, "KUŹNIA UMOWNA", account(2)))
    typed = ledger.refund(park.forge, Decimal(50), date(2026, 6, 11))
    debit = arrive(Move("-50.00", "Zwrot", "KUŹNIA UMOWNA", account(2), **LATER))
    assert "was booked by hand" in why(debit)
    deciding.recognise(debit, typed)
    assert balances(park.forge) == [0]


@pytest.mark.parametrize(("title", "asked"), [(ONE, "already booked on this account"), ("?", "waits to be assigned")])
def test_typing_a_payment_that_a_statement_brought_asks(park, arrive, clerk, title, asked):
    arrive(Move("123.00", title))
    page = clerk.post(reverse("payments:payment", args=[park.bakery.pk]), {"day": "2026-06-12", "amount": "123"})
    assert asked in questions(page)


def test_a_transfer_for_a_written_off_invoice_revives_it(park, arrive):
    ledger.write_off(park.invoices[2].entry, date(2026, 6, 5), note="Nieściągalne")
    assert arrive(Move("369.00", THREE, "KOMORNIK")).state == "matched"
    assert (balances(park.forge), left(park.forge)) == ([0], {})


def test_undoing_a_reversal_counts_the_payment_once_on_every_day_and_adds_no_interest(park, arrive):
    Arrangement.objects.create(customer=park.forge, interest="agreed", agreed_pct=10)
    deciding.undo(arrive(Move("369.00", THREE), Move("-369.00", THREE, reversal=True, day="2026-06-29")))
    assert [sum(ageing.on(date(2026, 6, day))[park.forge.pk]) for day in (9, 10, 28, 29)] == [369, 0, 0, 0]
    assert list(interest.claims(date(2026, 7, 31), customers=[park.forge.pk])) == []


def test_undoing_a_transfer_that_an_invoice_relied_on_asks_and_shows_in_the_accounts_history(park, arrive, clerk):
    transfer = arrive(Move("492.00", THREE, "KUŹNIA UMOWNA"))
    free, undo = invoice(park.forge, 100, "2026-06-11"), reverse("bank:undo", args=[transfer.pk])
    assert f"{free} counted this money as paid" in questions(clerk.post(undo))
    confirmed(clerk, undo)
    [entry] = history(clerk, f"about=payments.account:{park.forge.pk}")
    assert str(transfer) in entry and "Kuźnia Umowna" in entry and "Reversal: → 492.00 zł" in entry


def test_a_statement_of_days_to_come_is_refused_on_the_screen_and_warned_of_by_the_command(park, saved, clerk):
    content = mt940(Move("123.00", ONE, day=(timezone.localdate() + timedelta(days=2)).isoformat()))
    assert "in the future" in clerk.post(reverse("bank:import"), {"file": file(content)}).text
    assert not Statement.objects.exists()
    assert "in the future" in warned("import_bank", saved(content))


def test_a_statement_of_long_ago_asks_and_tells_of_payments_before_their_invoices(park, clerk):
    content = mt940(Move("123.00", ONE, day="2025-06-10"))
    page = clerk.post(reverse("bank:import"), {"file": file(content)})
    assert "Check the year" in questions(page) and "Transfers booked" not in page.text
    assert not Transfer.objects.exists()
    again = {"file": file(content), "sure": page.context["unconfirmed"].mark}
    assert f"the date of {ONE} is later" in clerk.post(reverse("bank:import"), again, follow=True).text


@pytest.mark.parametrize(("title", "state"), [("za prąd", "waiting"), ("za Piekarnię Zmyśloną", "matched")])
def test_an_accepted_post_office_does_not_book_an_amount_that_another_customer_owes_too(park, arrive, title, state):
    first = arrive(Move("123.00", **POST))
    deciding.assign(first, [deciding.share(first, park.bakery, first.amount)])
    invoice(park.forge, 200, "2026-06-04")
    assert arrive(Move("246.00", title, **POST, **LATER)).state == state


def test_old_money_typed_with_a_later_date_asks_on_both_roads(park, arrive, clerk):
    transfer = arrive(Move("369.00", "za prąd", "KUŹNIA UMOWNA"))
    address, typed = reverse("payments:payment", args=[park.forge.pk]), {"day": "2026-07-30", "amount": "369"}
    assert "waits to be assigned" in questions(clerk.post(address, typed))
    confirmed(clerk, address, typed)
    assert "same money" in questions(clerk.post(reverse("bank:accept", args=[transfer.pk, park.forge.pk])))


def test_booking_a_transfer_for_someone_to_whom_nothing_points_asks(park, arrive, clerk):
    address = arrive(Move("300.00", "za prąd", "KUŹNIA UMOWNA")).get_absolute_url()
    assert "points to Kuźnia Umowna" in questions(clerk.post(address, {"customer0": "K1"}))
    assert clerk.post(address, {"customer0": "K2"}).status_code == 302
    assert balances(*park.both) == [369, 69]
