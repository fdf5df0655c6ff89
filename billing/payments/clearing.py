"""Which credit meets which debt.

A credit goes first to what it names, then to the debt that fell due first, as art. 451 of the Civil Code has it.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.db.models import Q

from billing.payments.models import Clearing, Entry, OpenItem


class Book:
    """One customer's open items, changed in memory and stored by `save`. The caller holds the ledger's lock."""

    def __init__(self, customer: int) -> None:
        items = OpenItem.objects.filter(customer=customer).select_related("entry")
        self._items = {item.pk: item for item in items}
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

    def clear(self, item: OpenItem, others: Iterable[OpenItem]) -> None:
        """Sets an item against those of the other sign, in the order given."""
        for other in others:
            if item.left * other.left < 0:
                debit, credit = (item, other) if item.left > 0 else (other, item)
                amount = min(debit.left, -credit.left)
                debit.left -= amount
                credit.left += amount
                day = max(debit.entry.day, credit.entry.day)
                self._clearings.append(Clearing(debit=debit.entry, credit=credit.entry, amount=amount, day=day))

    def clear_all(self) -> None:
        for credit in self.credits():
            self.clear(credit, self.debts())

    def reopen(self, entry: Entry) -> None:
        """Undoes every clearing of an entry, on both its sides."""
        clearings = Clearing.objects.filter(Q(debit=entry) | Q(credit=entry))
        for each in clearings.select_related("debit", "credit"):
            self.item(each.debit).left += each.amount
            self.item(each.credit).left -= each.amount
        clearings.delete()

    def save(self) -> None:
        changed = [item for pk, item in self._items.items() if item.left != self._stored.get(pk, 0)]
        if stale := [item.pk for item in changed if item.pk in self._stored]:
            OpenItem.objects.filter(pk__in=stale).delete()
        OpenItem.objects.bulk_create(item for item in changed if item.left)
        Clearing.objects.bulk_create(self._clearings)
