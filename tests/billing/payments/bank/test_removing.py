from datetime import date

from django.urls import reverse

from billing.payments.bank import deciding, matching, removing
from billing.payments.bank.models import Sender, Statement, Transfer
from billing.payments.collection import ageing
from billing.payments.models import Entry
from tests.billing.payments.bank.support import Move, balances, camt, mt940
from tests.billing.payments.bank.test_matching import BAKERY, LATER, ONE, THREE, TWO
from tests.billing.payments.support import invoice, pay
from tests.common.access.test_history import history
from tests.helpers import confirmed, questions

PAID, BACK = Move("246.00", TWO, **BAKERY), Move("-246.00", TWO, reversal=True, **BAKERY, **LATER)


def test_a_removal_says_what_it_undoes_and_lets_the_file_in_again(park, load, clerk):
    content = mt940(Move("400.00", ONE, **BAKERY), Move("-31.00", "Zwrot nadpłaty", **BAKERY, **LATER), Move("7.00"))
    [statement] = load(content).statements
    page, booked = reverse("bank:statement_remove", args=[statement.pk]), list(Entry.objects.all())
    assert page in clerk.get(statement.get_absolute_url()).text
    told = clerk.get(page).text
    assert "deleted: 3" in told and "reversed: 1, for 400.00 zł" in told and "reversed: 1, for 31.00 zł" in told
    assert "The statement is removed" in clerk.post(page, {"reason": "Zły plik"}, follow=True).text
    assert not any(model.objects.exists() for model in (Statement, Transfer, Sender))
    assert (balances(*park.both), Entry.objects.count()) == ([369, 369], len(booked) + 2)
    assert "since been removed" in clerk.get(booked[-1].get_absolute_url()).text
    [entry] = history(clerk, f"about=payments.account:{park.bakery.pk}")
    assert "Bank statement removed" in entry and entry.endswith("Zły plik")
    assert (len(load(content).added), balances(*park.both)) == (3, [0, 369])


def test_a_removal_asks_if_an_invoice_relied_on_the_money(park, load, clerk):
    [statement] = load(mt940(Move("492.00", THREE, "KUŹNIA UMOWNA"))).statements
    free, page = invoice(park.forge, 100, "2026-06-11"), reverse("bank:statement_remove", args=[statement.pk])
    assert (free.number in questions(clerk.post(page)), balances(park.forge)) == (True, [0])
    confirmed(clerk, page)
    assert balances(park.forge) == [492]


def test_what_another_statement_lists_or_a_clerk_typed_stays(park, load):
    typed = pay(park.forge, 369, "2026-06-10")
    first = load(mt940(PAID, Move("369.00", THREE), Move("123.00", ONE, **BAKERY)))
    deciding.recognise(first.added[1], typed)
    load(camt(PAID))
    removing.remove(first.statements[0])
    assert (balances(*park.both), Transfer.objects.get().amount) == ([123, 0], 246)


def test_a_payment_and_its_reversal_leave_no_trace_in_any_days_balance(park, load):
    removing.remove(*load(mt940(PAID, BACK, Move("5.00"), Move("-5.00", reversal=True))).statements)
    assert [sum(ageing.on(date(2026, 6, day))[park.bakery.pk]) for day in (10, 11, 12)] == [369] * 3


def test_a_reversal_waits_for_its_removed_original_and_a_removed_reversal_restores_the_payment(park, load):
    original, reversal = load(mt940(PAID)), load(mt940(BACK))
    removing.remove(*original.statements)
    assert (Transfer.objects.get().state, balances(park.bakery)) == ("waiting", [369])
    load(mt940(PAID))
    assert (matching.match_again(), balances(park.bakery)) == (1, [369])
    removing.remove(*reversal.statements)
    assert balances(park.bakery) == [123]


def test_a_line_that_was_set_aside_as_a_repeat_waits_again(park, load):
    first = load(mt940(PAID))
    deciding.set_aside(*load(camt(Move("246.00", "Przelew przychodzący", **BAKERY))).added)
    removing.remove(*first.statements)
    assert Transfer.objects.values_list("state", "resembles").get() == ("waiting", None)
