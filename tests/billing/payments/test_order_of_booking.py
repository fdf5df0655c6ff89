from datetime import date, timedelta
from decimal import Decimal
from importlib import import_module
from itertools import permutations

import pytest
from django.apps import apps
from django.db import connection, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from billing.payments import ledger, verifying
from billing.payments.clearing import Book
from billing.payments.collection import ageing, interest
from billing.payments.collection.models import Arrangement
from billing.payments.models import Purpose
from tests.billing.payments.support import customer, invoice, left, pay

PAYMENTS = (("500.00", "2025-11-13"), ("1882.35", "2025-11-10"))
FIRST, END = date(2025, 3, 1), date(2025, 12, 31)


@pytest.fixture
def debt(installed):
    """1,882.35 zł that is due on Monday 3 November, at 12.2%. Seven days late, it bears 4.40 zł."""
    Arrangement.objects.create(customer=(one := customer()), interest="agreed", agreed_pct=Decimal("12.2"))
    return invoice(one, "1530.37", "2025-10-20")


@pytest.mark.parametrize("payments", list(permutations(PAYMENTS)))
@pytest.mark.parametrize("refund_asked", [False, True])
def test_the_earlier_payment_stops_the_interest_whichever_is_booked_first(debt, payments, refund_asked):
    ledger.ask_refund(debt.payer, asked=refund_asked)
    for amount, day in payments:
        pay(debt.payer, amount, day, debt)
    assert next(interest.claims(END)).amount == Decimal("4.40")


def test_an_upgrade_clears_by_dates_what_was_cleared_in_the_order_of_booking(debt, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Book, "has_room", lambda *_: True)
        for amount, day in PAYMENTS:
            pay(debt.payer, amount, day, debt)
    Purpose.objects.all().delete()
    assert next(interest.claims(END)).amount > Decimal("4.40")
    migration = import_module("billing.payments.migrations.0003_clear_by_dates")
    connection.cursor().execute(migration.PURPOSES)
    migration.clear_by_dates(apps, None)
    assert (next(interest.claims(END)).amount, list(verifying.faults())) == (Decimal("4.40"), [])


def test_an_invoice_keeps_the_overpayment_that_it_printed(installed):
    first = invoice(one := customer(), 100, "2026-03-02")
    mistake = pay(one, 123, "2026-03-03", first)
    pay(one, 123, "2026-03-04")
    assert invoice(one, 100, "2026-04-02").to_pay == 0
    ledger.reverse(mistake, mistake.day)
    assert left(one) == {first.number: "123.00"}


@pytest.fixture
def debts(installed):
    one = customer()
    issued = [invoice(one, 1000, f"2025-03-{day:02}").entry for day in (3, 10, 24)]
    # It comes last and falls due first.
    return [*issued, ledger.open_with(one, Decimal(500), date(2025, 3, 20), due_date=date(2025, 2, 1))]


_PAYMENT = st.tuples(
    st.sampled_from([100, 500, 730, 1230, 1500, 2460]),
    st.integers(0, 12).map(lambda step: FIRST + timedelta(days=5 * step)),
    st.lists(st.integers(0, 3), max_size=2, unique=True),
    # Whether it is a mistake, to be reversed.
    st.sampled_from([False, False, False, True]),
)


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(payments=st.lists(_PAYMENT, min_size=2, max_size=5), data=st.data())
def test_interest_and_ageing_do_not_depend_on_the_order_of_booking(debts, payments, data):
    one = debts[0].customer

    def outcome(steps):
        """A payment's second step reverses it."""
        with transaction.atomic():
            booked = {}
            for place in steps:
                amount, day, named, _ = payments[place]
                if place in booked:
                    ledger.reverse(booked[place], day)
                else:
                    booked[place] = ledger.pay(one, Decimal(amount), day, settles=[debts[each] for each in named])
            items = [item for claim in interest.claims(END, unpaid=True) for item in claim.items]
            aged = [ageing.on(FIRST + timedelta(days=days))[one.pk] for days in (12, 33, 70)]
            transaction.set_rollback(True)
        return {item.debt.pk: item.spans for item in items}, aged

    places = range(len(payments))
    in_order = sorted((each for each in places if not payments[each][3]), key=lambda each: payments[each][1])
    shuffled = data.draw(st.permutations([*places, *(each for each in places if payments[each][3])]))
    assert outcome(shuffled) == outcome(in_order)
