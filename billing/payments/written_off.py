"""Debts that were given up, and when money brings one back."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import QuerySet

from billing.payments.models import Clearing, Entry, OpenItem


def standing() -> "QuerySet[Clearing]":
    """Each has a write-off that is not reversed as its credit, and the debt as its debit."""
    return Clearing.objects.filter(credit__kind=Entry.Kind.WRITE_OFF, credit__reversal=None)


def of(customer: int) -> list[Clearing]:
    return list(standing().filter(debit__customer=customer).select_related("debit", "credit"))


def met_by(credit: Entry, named: Sequence[int], debts: Sequence[OpenItem]) -> list[tuple[Clearing, Decimal]]:
    """The write-offs that a new credit takes back, each with how much of it. `debts` are the open ones.

    A debt may have been forgiven, so money that does not name it pays it only if nothing else explains the money.
    """
    given_up = of(credit.customer_id)
    rest = -credit.amount - sum(item.left for item in debts if item.pk in named)
    found = _shared(rest, [each for each in given_up if each.debit_id in named])
    if credit.kind != Entry.Kind.PAYMENT:
        return found
    rest -= sum(amount for _, amount in found) + sum(item.left for item in debts if item.pk not in named)
    others = [each for each in given_up if each.debit_id not in named]
    if rest != sum(each.amount for each in others):
        as_much = [each for each in others if each.amount == rest][:1]
        # Booked in time, the payment would have met these before anybody wrote them off.
        others = as_much or [each for each in others if each.credit.day > credit.day]
    return found + _shared(rest, others)


def _shared(amount: Decimal, write_offs: Sequence[Clearing]) -> list[tuple[Clearing, Decimal]]:
    shares = []
    for each in write_offs:
        if amount > 0:
            shares.append((each, min(amount, each.amount)))
            amount -= each.amount
    return shares
