"""Removing an imported statement. Its entries stay in the ledger, each with a reversal."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from billing.invoices import numbering
from billing.payments.bank import deciding, suggesting
from billing.payments.bank.models import Booking, Statement, Transfer
from billing.payments.ledger import ZERO
from billing.payments.models import Entry
from common.text import Refusal, Text, text

State = Transfer.State


@dataclass(frozen=True)
class Plan:
    # Those that no other statement lists.
    transfers: "QuerySet[Transfer]"
    # Their payments and refunds, to be reversed.
    entries: "QuerySet[Entry]"
    # Other statements' transfers that were taken as reversals or repeats of these.
    dependent: "QuerySet[Transfer]"
    effects: list[Text]


def plan(statement: Statement) -> Plan:
    elsewhere = Transfer.statements.through.objects.filter(transfer=OuterRef("pk")).exclude(statement=statement)
    own = statement.transfers.exclude(Exists(elsewhere))
    others = Transfer.objects.exclude(pk__in=own)
    dependent = others.filter(reverses__in=own) | others.filter(resembles__in=own, state=State.ASIDE)
    standing = Entry.objects.filter(booking__transfer__in=own, reverses=None, reversal=None)
    entries = standing.exclude(origin="").select_related("customer")
    amounts = list(entries.values_list("amount", flat=True))
    payments, refunds = [-each for each in amounts if each < 0], [each for each in amounts if each > 0]
    paid, refunded = sum(payments, ZERO), sum(refunds, ZERO)
    restored = own.filter(state=State.MATCHED, reverses__in=others)
    effects = [
        text("Transfers that are deleted: {count}.", count=own.count()),
        text("Payments that are reversed: {count}, for {amount} zł.", count=len(payments), amount=paid),
        text("Refunds that are reversed: {count}, for {amount} zł.", count=len(refunds), amount=refunded),
        text("Transfers that it reversed, and that are booked again: {count}.", count=restored.count()),
        text("Entries that were booked by hand, and stay: {count}.", count=standing.filter(origin="").count()),
        text(
            "Transfers that another statement lists too, and that stay: {count}.",
            count=statement.transfers.filter(Exists(elsewhere)).count(),
        ),
        text("Transfers of other statements that will wait again: {count}.", count=dependent.count()),
    ]
    return Plan(own, entries, dependent, [each for each in effects if each.values["count"]])


@transaction.atomic
def remove(statement: Statement, user: str = "") -> None:
    """Afterwards the same file can be imported again."""
    numbering.lock()
    if not Statement.objects.filter(pk=statement.pk).exists():
        raise Refusal(text("This statement is already removed."))
    found = plan(statement)
    own, dependent = list(found.transfers), list(found.dependent)
    # The latest first, so that a reversal goes before its original, and a refund before the money that it paid back.
    latest = sorted([*own, *dependent], key=lambda each: (bool(each.reverses_id), each.day, -each.amount), reverse=True)
    for transfer in latest:
        transfer.refresh_from_db()
        if transfer.state in (State.MATCHED, State.CANCELLED) or transfer in dependent:
            deciding.undo(transfer, user)
    # No person has doubted these, so they may be matched again.
    Transfer.objects.filter(pk__in=[each.pk for each in dependent]).update(by_hand=False)
    Transfer.objects.filter(resembles__in=found.transfers).update(resembles=None)
    Booking.objects.filter(transfer__in=found.transfers).delete()
    found.transfers.all().delete()
    statement.delete()
    suggesting.remember(dependent)
