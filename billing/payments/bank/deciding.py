"""What can be done with a transfer. Each use case takes the ledger's lock and looks at the state afresh."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.invoices import numbering
from billing.payments import ledger
from billing.payments.bank import numbers, senders, suggesting, twins
from billing.payments.bank.models import Booking, Sender, Transfer
from billing.payments.clearing import counts_from
from billing.payments.models import Entry
from common import doubts
from common.access.history import recording
from common.text import Refusal, Text, text
from customers.models import Customer

State = Transfer.State


@dataclass(frozen=True)
class Share:
    customer: Customer
    # Above zero, whichever way the money went.
    amount: Decimal
    settles: Sequence[Entry] = ()


def standing(transfer: Transfer) -> "QuerySet[Entry]":
    """Its payments or refunds that are not reversed."""
    return Entry.objects.filter(booking__transfer=transfer, reverses=None, reversal=None).select_related("customer")


def note(transfer: Transfer, state: str, reason: Text, user: str = "") -> None:
    transfer.state, transfer.reason, transfer.decided_by = state, reason.dump(), user
    transfer.save(update_fields=["state", "reason", "decided_by", "reverses", "by_hand"])


def _claim(transfer: Transfer, *states: str) -> None:
    numbering.lock()
    transfer.refresh_from_db()
    if transfer.state not in states:
        raise Refusal(text("Someone has already decided about this transfer."))


def _post(transfer: Transfer, part: Share, user: str, day: date | None = None) -> None:
    title, origin, day = transfer.title, transfer.get_absolute_url(), day or transfer.day
    if transfer.amount > 0:
        named = [each.document or each for each in part.settles]
        entry = ledger.pay(
            part.customer, part.amount, day, settles=named, note=title, origin=origin, user=user, value_day=transfer.day
        )
    else:
        entry = ledger.refund(
            part.customer, part.amount, day, note=title, origin=origin, user=user, value_day=transfer.day
        )
    Booking.objects.create(entry=entry, transfer=transfer)


def book(transfer: Transfer, shares: Sequence[Share], reason: Text, user: str = "", *, learn: bool = True) -> None:
    """For a caller who holds the lock, and knows that the transfer waits."""
    if difference := abs(transfer.amount) - sum(part.amount for part in shares):
        raise Refusal(text("The parts differ from the transfer by {difference} zł.", difference=difference))
    for part in shares:
        _post(transfer, part, user)
    if learn and transfer.amount > 0 and transfer.other_account:
        known = (Sender(account=transfer.other_account, customer=part.customer) for part in shares)
        Sender.objects.bulk_create(known, ignore_conflicts=True)
    note(transfer, State.MATCHED, reason, user)


@transaction.atomic
def assign(transfer: Transfer, shares: Sequence[Share], user: str = "", *, learn: bool = True) -> None:
    _claim(transfer, State.WAITING, State.ASIDE)
    for part in shares:
        if twin := twins.of(part.amount.copy_sign(transfer.amount), transfer.day, part.customer, part.settles).first():
            doubts.ask(twins.may_repeat(twin))
    _doubt_strangers(transfer, shares)
    book(transfer, shares, senders.BY_HAND, user, learn=learn)


def _doubt_strangers(transfer: Transfer, shares: Sequence[Share]) -> None:
    """One mistyped digit of a customer's number is another customer's."""
    likely = transfer.candidates.filter(likely=True).first()
    if likely and shares and not transfer.candidates.filter(customer__in=[part.customer for part in shares]).exists():
        question = text(
            "This transfer points to {likely}, and you are booking it for {chosen}.",
            likely=likely.customer.name,
            chosen=shares[0].customer.name,
        )
        doubts.ask(question)


@transaction.atomic
def recognise(transfer: Transfer, entry: Entry, user: str = "") -> None:
    """Takes a transfer as the money that a clerk has typed. A payment moves to the bank's day, for its interest."""
    _claim(transfer, State.WAITING, State.ASIDE)
    if not twins.unclaimed(transfer.amount).filter(pk=entry.pk).exists():
        raise Refusal(text("That entry has another amount, is reversed, or belongs to another transfer."))
    if transfer.amount > 0 and (entry.day != transfer.day or entry.cash):
        entry = ledger.redate(entry, transfer.day, user=user)
    Booking.objects.create(entry=entry, transfer=transfer)
    note(transfer, State.MATCHED, text("It was booked by hand before the statement came."), user)
    _note_in_history(entry, text("Found in a bank statement"))


def _note_in_history(entry: Entry, what: Text) -> None:
    moved = text("{amount} zł of {day}", amount=abs(entry.amount), day=entry.day)
    recording.note(ledger.account_of(entry.customer), what, "", moved)


@transaction.atomic
def set_aside(transfer: Transfer, user: str = "") -> None:
    _claim(transfer, State.WAITING)
    note(transfer, State.ASIDE, text("Set aside by hand."), user)


@transaction.atomic
def link(transfer: Transfer, original: Transfer, user: str = "") -> None:
    """Takes a transfer as the reversal of an earlier one."""
    _claim(transfer, State.WAITING, State.ASIDE)
    original.refresh_from_db()
    if original.amount != -transfer.amount or original.reverses_id or hasattr(original, "reversal"):
        raise Refusal(text("That transfer has another amount, or is already reversed."))
    for entry in standing(original):
        day, origin = max(transfer.day, entry.day), transfer.get_absolute_url()
        reversal = ledger.reverse(entry, day, note=transfer.title, origin=origin, user=user)
        Booking.objects.create(entry=reversal, transfer=transfer)
    transfer.reverses = original
    reason = text("It reverses the transfer of {day}.", day=original.day)
    note(transfer, State.MATCHED if original.state == State.MATCHED else State.CANCELLED, reason, user)
    if original.state != State.MATCHED:
        note(original, State.CANCELLED, text("Reversed on {day}", day=transfer.day), user)


@transaction.atomic
def undo(transfer: Transfer, user: str = "") -> None:
    """The transfer waits again. Its entries are reversed on their own days, so that no interest is lost."""
    _claim(transfer, State.MATCHED, State.ASIDE, State.CANCELLED)
    if hasattr(transfer, "reversal"):
        raise Refusal(text("This transfer was reversed by a later one. Undo that one first."))
    if transfer.reverses:
        _unlink(transfer, transfer.reverses, user)
    for entry in standing(transfer):
        if not entry.origin:
            # A clerk typed it, so it stands without the transfer.
            Booking.objects.filter(entry=entry).delete()
            _note_in_history(entry, text("Parted from its transfer"))
            continue
        day, origin = counts_from(entry), transfer.get_absolute_url()
        reversal = ledger.reverse(entry, day, note=transfer.title, origin=origin, user=user)
        Booking.objects.create(entry=reversal, transfer=transfer)
        _unlearn(transfer.other_account, entry.customer)
    transfer.reverses, transfer.by_hand = None, True
    note(transfer, State.WAITING, text("An earlier decision was undone."), user)
    suggesting.remember([transfer])


def _unlink(transfer: Transfer, original: Transfer, user: str) -> None:
    """A reversal cannot be reversed, so the original is booked anew, on the day when it was taken back."""
    for booking in list(transfer.bookings.select_related("entry__reverses", "entry__customer")):
        entry = booking.entry
        if entry.reverses and entry.reverses.booking.transfer_id == original.pk:
            booking.transfer = original
            booking.save()
            named = [each.target for each in entry.reverses.purposes.select_related("target__document")]
            _post(original, Share(entry.customer, abs(entry.amount), named), user, entry.day)
    if original.state == State.CANCELLED:
        note(original, State.WAITING, text("An earlier decision was undone."), user)
        suggesting.remember([original])


def share(transfer: Transfer, customer: Customer, amount: Decimal, typed: str = "") -> Share:
    """It meets the customer's debts whose numbers are typed, or else those that the title names."""
    found = [each for each in numbers.Finder().named_in(typed or transfer.title) if each.entry.customer == customer]
    named = [each.entry for each in found if each.strength > numbers.Strength.FAINT]
    if typed and not (named := named or [each.entry for each in found]):
        raise Refusal(text("That invoice is not on the account of {name}.", name=customer.name))
    return Share(customer, amount, named)


def _unlearn(account: str, customer: Customer) -> None:
    paid = Entry.objects.filter(customer=customer, kind=Entry.Kind.PAYMENT, reversal=None)
    if not paid.filter(booking__transfer__other_account=account).exists():
        Sender.objects.filter(account=account, customer=customer).delete()
