"""Which credit meets which debt.

A credit goes first to what it names, then to the debt that fell due first, as art. 451 of the Civil Code has it.
Credits take their turns by their dates, whatever the order in which they were booked.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q

from billing.payments.models import Clearing, Entry, OpenItem, Purpose

Kind = Entry.Kind


def counts_from(entry: Entry) -> date:
    """A payment or a refund that was booked anew counts from the day when the money first moved."""
    return min(entry.day, entry.due_date) if entry.kind in (Kind.PAYMENT, Kind.REFUND) else entry.day


def _stays(clearing: Clearing, *, hold: bool) -> bool:
    """Whether a person or a printed document has decided this clearing, so that no later booking moves it."""
    debit, credit = clearing.debit, clearing.credit
    if {debit.kind, credit.kind} & {Kind.REFUND, Kind.WRITE_OFF, Kind.REVERSAL}:
        return True
    if debit.kind == Kind.DOCUMENT and credit.pk < debit.pk and credit.day <= debit.day:
        return True
    return hold and (credit.kind != Kind.PAYMENT or counts_from(credit) < debit.day)


class Book:
    """One customer's open items, changed in memory and stored by `save`. The caller holds the ledger's lock."""

    def __init__(self, customer: int) -> None:
        self._customer = customer
        items = OpenItem.objects.filter(customer=customer).select_related("entry")
        self._items: dict[int, OpenItem] = {item.pk: item for item in items}
        self._stored = {pk: item.left for pk, item in self._items.items()}
        self._clearings: list[Clearing] = []

    def debts(self) -> list[OpenItem]:
        return self._in_order(item for item in self._items.values() if item.left > 0)

    def credits(self) -> list[OpenItem]:
        return self._in_order(item for item in self._items.values() if item.left < 0)

    @staticmethod
    def _in_order(items: Iterable[OpenItem]) -> list[OpenItem]:
        return sorted(items, key=lambda item: (item.due_date, item.pk))

    def item(self, entry: Entry) -> OpenItem:
        fresh = OpenItem(entry=entry, customer_id=entry.customer_id, due_date=entry.due_date, left=Decimal(0))
        return self._items.setdefault(entry.pk, fresh)

    def add(self, entry: Entry) -> OpenItem:
        item = self.item(entry)
        item.left += entry.amount
        return item

    def named(self, entries: Sequence[int]) -> list[OpenItem]:
        return [self._items[pk] for pk in entries if pk in self._items]

    def clear(self, item: OpenItem, others: Iterable[OpenItem], *, most: Decimal | None = None) -> None:
        """Sets an item against those of the other sign, in the order given, and against each by at most `most`."""
        for other in others:
            if not item.left or most == 0:
                return
            if item.left * other.left < 0:
                debit, credit = (item, other) if item.left > 0 else (other, item)
                amount = min(debit.left, -credit.left, most or debit.left)
                debit.left -= amount
                credit.left += amount
                day = max(debit.entry.day, credit.entry.day)
                clearing = Clearing(debit=debit.entry, credit=credit.entry, amount=amount, day=day)
                self._clearings.append(clearing)

    def clear_all(self) -> None:
        for credit in self.credits():
            self.clear(credit, self.debts())

    def has_room(self, credit: OpenItem, named: Sequence[int]) -> bool:
        """Whether the first debt that a credit names takes it whole. Then its date changes no other clearing."""
        return any(debt.left >= -credit.left for debt in self.named(named[:1]))

    def deal(self, since: date, *, hold: bool = False) -> None:
        """Clears anew from a day on. With `hold`, an overpayment is kept for a refund and meets no later debt."""
        later = Clearing.objects.filter(debit__customer=self._customer, day__gte=since)
        loose = [each for each in later.select_related("debit", "credit") if not _stays(each, hold=hold)]
        credits = {each.credit_id for each in loose} | {item.pk for item in self.credits()}
        names, revived = defaultdict(list), set()
        for purpose in Purpose.objects.filter(entry__in=credits).order_by("pk"):
            names[purpose.entry_id].append(purpose.target_id)
            if purpose.revived:
                revived.add((purpose.entry_id, purpose.target_id))
        self._release([each for each in loose if (each.credit_id, each.debit_id) not in revived])
        by_due_date = self.debts()
        by_day = sorted(by_due_date, key=lambda debt: debt.entry.day)
        # Within a day, what the payments name decides their turns, and never the order of booking.
        turns = sorted(self.credits(), key=lambda each: (counts_from(each.entry), not names[each.pk], names[each.pk]))
        for credit in turns:
            if not hold or credit.entry.kind == Kind.PAYMENT:
                day = counts_from(credit.entry)
                self.clear(credit, self.named(names[credit.pk]))
                self.clear(credit, (debt for debt in by_due_date if debt.entry.day <= day))
                self.clear(credit, () if hold else by_day)

    def reopen(self, entry: Entry) -> None:
        """Undoes every clearing of an entry, on both its sides."""
        clearings = Clearing.objects.filter(Q(debit=entry) | Q(credit=entry))
        self._release(list(clearings.select_related("debit", "credit")))

    def _release(self, clearings: Sequence[Clearing]) -> None:
        for each in clearings:
            self.item(each.debit).left += each.amount
            self.item(each.credit).left -= each.amount
        if clearings:
            Clearing.objects.filter(pk__in=[each.pk for each in clearings]).delete()

    def save(self) -> None:
        changed = [item for pk, item in self._items.items() if item.left != self._stored.get(pk, 0)]
        if stale := [item.pk for item in changed if item.pk in self._stored]:
            OpenItem.objects.filter(pk__in=stale).delete()
        OpenItem.objects.bulk_create(item for item in changed if item.left)
        Clearing.objects.bulk_create(self._clearings)
