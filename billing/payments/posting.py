"""One change to one account: an entry, with the write-offs that it takes back or restores."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.payments import written_off
from billing.payments.clearing import Book, counts_from
from billing.payments.models import Account, Entry, OpenItem, Purpose
from common.access.history import recording
from common.access.models import Change
from common.numbers import money
from common.text import text

Kind = Entry.Kind
_NOTE_LENGTH = 250


def reversal_of(entry: Entry, day: date, *, note: str = "", origin: str = "", user: str = "") -> Entry:
    """The reversal is not stored yet."""
    return Entry(
        customer=entry.customer,
        kind=Kind.REVERSAL,
        day=day,
        due_date=day,
        amount=-entry.amount,
        reverses=entry,
        cash=entry.cash,
        note=note,
        origin=origin,
        entered_by=user,
    )


class Posting:
    """The caller holds the ledger's lock, and uses it for one call of `post` or `replace`."""

    def __init__(self, account: Account) -> None:
        self._account, self._book = account, Book(account.customer_id)

    def post(self, entry: Entry, named: Sequence[int]) -> None:
        """`named` are the ids of the entries that it is meant for."""
        book = self._book
        revived = self._revive(entry, named)
        item = self._enter(entry)
        self._remember(item, dict.fromkeys(named, Decimal(0)) | revived)
        if entry.reverses:
            self._give_up_again(entry, entry.reverses)
            self._deal(counts_from(entry.reverses))
        elif entry.kind == Kind.OPENING or (entry.kind == Kind.PAYMENT and not book.has_room(item, named)):
            self._deal(counts_from(entry))
        else:
            # A document has printed what it finds on the account, so it moves no earlier clearing.
            book.clear(item, book.named(named))
            if entry.kind in (Kind.REFUND, Kind.WRITE_OFF):
                book.clear(item, [*book.debts(), *book.credits()])
        if entry.kind == Kind.REFUND and not book.credits():
            self._account.refund_asked = False
        self._save()

    def replace(self, old: Entry, new: Entry) -> None:
        """Puts a payment in the place of an equal one, for the same debts."""
        self._enter(reversal_of(old, old.day, note=old.note, user=new.entered_by))
        self._remember(self._enter(new), dict(old.purposes.values_list("target", "revived")))
        self._deal(min(counts_from(old), counts_from(new)))
        self._save()

    def _enter(self, entry: Entry) -> OpenItem:
        entry.note = entry.note[:_NOTE_LENGTH]
        entry.save()
        item = self._book.add(entry)
        if entry.reverses:
            self._book.reopen(entry.reverses)
            self._book.clear(item, [self._book.item(entry.reverses)])
        self._account.balance += entry.amount
        if entry.kind != Kind.DOCUMENT and recording.detailed():
            self._note_in_history(entry)
        return item

    def _remember(self, item: OpenItem, targets: dict[int, Decimal]) -> None:
        """`targets` has, for each entry that the item is meant for, how much of it the item has revived."""
        Purpose.objects.bulk_create(
            Purpose(entry=item.entry, target_id=target, revived=revived) for target, revived in targets.items()
        )
        for target, revived in targets.items():
            self._book.clear(item, self._book.named([target]), most=revived)

    def _revive(self, credit: Entry, named: Sequence[int]) -> dict[int, Decimal]:
        """A write-off is reversed whole, and what the credit does not cover is written off anew."""
        revived: dict[int, Decimal] = {}
        if credit.amount < 0 and (credit.kind == Kind.PAYMENT or (credit.kind == Kind.DOCUMENT and named)):
            for clearing, amount in written_off.met_by(credit, named, self._book.debts()):
                old = clearing.credit
                reversal = reversal_of(old, max(old.day, credit.day), note=credit.note, user=credit.entered_by)
                self._enter(reversal)
                self._give_up(clearing.debit, clearing.amount - amount, reversal, old.note)
                revived[clearing.debit_id] = revived.get(clearing.debit_id, Decimal(0)) + amount
        return revived

    def _give_up_again(self, reversal: Entry, payment: Entry) -> None:
        for purpose in payment.purposes.filter(revived__gt=0).select_related("target"):
            earlier = Purpose.objects.filter(target=purpose.target, entry__kind=Kind.WRITE_OFF).last()
            amount = min(purpose.revived, self._book.item(purpose.target).left)
            self._give_up(purpose.target, amount, reversal, earlier.entry.note if earlier else "")

    def _give_up(self, debt: Entry, amount: Decimal, cause: Entry, note: str) -> None:
        if amount > 0:
            entry = Entry(kind=Kind.WRITE_OFF, amount=-amount, note=note, entered_by=cause.entered_by)
            entry.customer, entry.day, entry.due_date = cause.customer, cause.day, cause.day
            item = self._enter(entry)
            self._remember(item, {debt.pk: Decimal(0)})
            self._book.clear(item, [self._book.item(debt)])

    def _deal(self, since: date) -> None:
        self._book.deal(since, hold=self._account.refund_asked)

    def _save(self) -> None:
        if not self._account.refund_asked:
            self._book.clear_all()
        self._book.save()
        self._account.save()

    def _note_in_history(self, entry: Entry) -> None:
        balance = self._account.balance
        moved = text("{amount} zł of {day}", amount=money(abs(entry.amount)), day=entry.day)
        rows: list[recording.Row] = [(recording.wording(Kind(entry.kind).label), "", moved)]
        if entry.note:
            rows.append((text("Description"), "", entry.note))
        rows.append((text("Balance"), balance - entry.amount, balance))
        recording.add(self._account, Change.Verb.CHANGED, rows)
