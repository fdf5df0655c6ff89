"""Money that may be both typed by a clerk and listed in a statement. Amounts are positive for money received."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet

from billing.payments.bank.models import Transfer
from billing.payments.models import Entry, Purpose
from common import doubts
from common.numbers import money
from common.text import Text, text
from customers.models import Customer

# Under half a month, so that equal monthly instalments are not taken for each other.
_NEAR = timedelta(days=14)


def _around(day: date) -> Q:
    return Q(day__range=(max(day, date.min + _NEAR) - _NEAR, min(day, date.max - _NEAR) + _NEAR))


def _standing(amount: Decimal) -> "QuerySet[Entry]":
    kind = Entry.Kind.PAYMENT if amount > 0 else Entry.Kind.REFUND
    return Entry.objects.filter(kind=kind, amount=-amount, reversal=None).select_related("customer")


def unclaimed(amount: Decimal) -> "QuerySet[Entry]":
    """The typed entries of this amount that no transfer stands for."""
    return _standing(amount).filter(origin="", booking=None)


def of(amount: Decimal, day: date, customer: Customer | None = None, debts: Sequence[Entry] = ()) -> "QuerySet[Entry]":
    """The unclaimed entries of about that day, and those of any day that have paid one of these debts off.

    A clerk may leave today's date on older money, so where the customer does not owe so much, later ones count too.
    """
    paid = [each for each in debts if not hasattr(each, "open")]
    likely = _around(day) | Q(pk__in=Purpose.objects.filter(target__in=paid).values("entry"))
    if customer and amount > 0:
        likely |= Q(day__gt=day, customer__account__balance__lt=amount)
    found = unclaimed(amount).filter(likely)
    return found.filter(customer=customer) if customer else found


def may_repeat(twin: Entry) -> Text:
    return text(
        "{amount} zł of {day} was booked by hand for {name}. This may be the same money.",
        amount=abs(twin.amount),
        day=twin.day,
        name=twin.customer.name,
    )


def doubt_entry(customer: Customer, amount: Decimal, day: date) -> None:
    """Asks before a clerk types what a statement has brought, or what is typed already."""
    if typed := unclaimed(amount).filter(customer=customer, day=day).first():
        doubts.ask(may_repeat(typed))
    if booked := _standing(amount).filter(_around(day), customer=customer).exclude(booking=None).first():
        question = text(
            "{amount} zł of {day} is already booked on this account from a bank statement. This may be the same money.",
            amount=money(abs(amount)),
            day=booked.day,
        )
        doubts.ask(question)
    theirs = Q(candidates__customer=customer, candidates__likely=True)
    if waiting := Transfer.objects.filter(_around(day) | theirs, amount=amount, state=Transfer.State.WAITING).first():
        question = text(
            "A transfer of {amount} zł of {day} waits to be assigned. If it is this money, book the transfer instead.",
            amount=money(abs(amount)),
            day=waiting.day,
        )
        doubts.ask(question)
