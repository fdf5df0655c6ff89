"""Reminders of arrears: who is due one, and the Polish letters."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, ExpressionWrapper, F, OuterRef, QuerySet, Sum
from django.utils import translation

from billing.delivery import bank
from billing.invoices import documents, letters
from billing.invoices.models import Document, Operator
from billing.payments import asked, ledger, statement
from billing.payments.bank.models import Candidate, Transfer
from billing.payments.collection import reaching, ticks
from billing.payments.collection.models import Reminder, Rules
from billing.payments.models import Entry, OpenItem
from common import display
from common.access.history import recording
from common.fields import MoneyField
from common.text import text
from common.work import batched
from customers.models import Customer

Level = Reminder.Level
# A refund whose overpayment was taken back is owed too, but nobody has asked for it.
_DEBTS = (Entry.Kind.DOCUMENT, Entry.Kind.OPENING)
_TOO_MANY_NUMBERS = "identyfikator zbiorczy z KSeF albo osobny przelew za każdy dokument, z tytułem podanym niżej"
_WORDS: dict[int, tuple[str, str, str]] = {
    Level.REMINDER: (
        "przypomnienie o zaległej płatności",
        "Uprzejmie przypominamy, że minął termin zapłaty poniższych należności.",
        "",
    ),
    Level.DEMAND: (
        "wezwanie do zapłaty",
        "Mimo przypomnienia poniższe należności pozostają niezapłacone. Wzywamy do ich uregulowania.",
        "Za czas opóźnienia przysługują nam odsetki.",
    ),
    Level.FINAL: (
        "ostateczne wezwanie do zapłaty",
        "Mimo wcześniejszych wezwań poniższe należności pozostają niezapłacone. Wzywamy do zapłaty po raz ostatni.",
        "Brak zapłaty może skutkować dochodzeniem należności wraz z odsetkami na drodze sądowej oraz wstrzymaniem "
        "dostarczania energii, na warunkach określonych w Prawie energetycznym.",
    ),
}


@dataclass(frozen=True)
class Due:
    customer: Customer
    items: list[OpenItem]
    # The last reminder, if any debt that it listed is still unpaid.
    previous: Reminder | None
    # Money received that is not booked yet, and may be this customer's.
    waiting: Transfer | None = None

    @property
    def level(self) -> Reminder.Level:
        return Level(min(self.previous.level + 1, Level.FINAL) if self.previous else Level.REMINDER)

    @property
    def amount(self) -> Decimal:
        return sum((item.left for item in self.items), ledger.ZERO)

    @property
    def mark(self) -> str:
        """Of what the clerk saw."""
        return f"{self.customer.pk}:{self.level.value}:{self.amount}"


def _overdue(day: date) -> "QuerySet[Any]":
    """Open items with `claimed`, the part that a document which reached its buyer has asked for."""
    overdue = OpenItem.objects.filter(left__gt=0, due_date__lt=day, entry__kind__in=_DEBTS)
    not_yet = [entry for entry, due_date in reaching.later_terms(overdue).items() if due_date >= day]
    claimed = ExpressionWrapper(F("left") - asked.never("entry__"), MoneyField())
    reached = overdue.exclude(reaching.failed("entry__")).exclude(pk__in=not_yet)
    return reached.annotate(claimed=claimed).filter(claimed__gt=0)


def debtors(day: date) -> "QuerySet[Customer]":
    """Those due a reminder. Nobody is while the operator holds an overpayment of theirs."""
    rules, overdue = Rules.current(), _overdue(day)
    enough = overdue.order_by().values("customer").annotate(sum=Sum("claimed")).filter(sum__gte=rules.least_reminded)
    own = {"customer": OuterRef("pk")}
    return Customer.objects.filter(
        Exists(overdue.filter(due_date__lte=day - timedelta(days=rules.first_days), **own)),
        ~Exists(Reminder.objects.filter(day__gt=day - timedelta(days=rules.next_days), **own)),
        ~Exists(OpenItem.objects.filter(left__lt=0, **own)),
        pk__in=enough.values("customer"),
    ).exclude(arrangement__paused_until__gte=day)


def due(customers: Sequence[Customer], day: date) -> Iterator[Due]:
    overdue = _overdue(day)
    for batch in batched(customers, 500):
        items = defaultdict(list)
        for item in overdue.filter(customer__in=batch).select_related("entry__document", "entry__reverses"):
            item.left = item.claimed
            items[item.customer_id].append(item)
        last = {each.customer_id: each for each in Reminder.objects.filter(customer__in=batch).select_related("letter")}
        candidates = Candidate.objects.filter(
            customer__in=batch, transfer__state=Transfer.State.WAITING, transfer__amount__gt=0
        )
        waiting = {each.customer_id: each.transfer for each in candidates.select_related("transfer").order_by("likely")}
        for customer in batch:
            previous, own = last.get(customer.pk), items[customer.pk]
            ignored = previous is not None and any(item.pk in previous.debts for item in own)
            yield Due(customer, own, previous if ignored else None, waiting.get(customer.pk))


@transaction.atomic
def send(marks: Collection[str], day: date, user: str = "") -> list[Document]:
    """A letter for each reminder that the clerk saw."""
    operator = documents.locked_operator()
    found = list(due(list(debtors(day).filter(pk__in=ticks.customers(marks))), day))
    ticks.check(marks, (each.mark for each in found))
    reaching.confirm([item.pk for each in found for item in each.items])
    sent = []
    for each in found:
        letter = letters.issue(each.customer, *wording(each, operator, day), issue_date=day, user=user)
        debts = [item.pk for item in each.items]
        Reminder.objects.create(
            letter=letter, customer=each.customer, level=each.level, day=day, amount=each.amount, debts=debts
        )
        sent.append(letter)
        amount = text("{amount} zł", amount=each.amount)
        recording.note(ledger.account_of(each.customer), recording.wording(each.level.label), "", amount)
    return sent


def wording(reminder: Due, operator: Operator, day: date) -> tuple[str, list[letters.Block]]:
    subject, opening, warning = _WORDS[reminder.level]
    account = ledger.account_of(reminder.customer).collection_account or operator.account
    with translation.override("pl"):
        number = display.number
        rows = [
            [
                statement.title_of(item.entry),
                display.day(item.due_date),
                str((day - item.due_date).days),
                number(item.entry.amount),
                number(item.left),
            ]
            for item in reminder.items
        ]
        head = ["Dokument", "Termin", "Dni po terminie", "Kwota, zł", "Do zapłaty, zł"]
        title = _title(reminder)
        payment = [
            ("Do zapłaty", f"{number(reminder.amount)} zł"),
            ("Termin", f"niezwłocznie, najpóźniej {display.day(day + timedelta(days=Rules.current().next_days))}"),
            ("Rachunek", bank.grouped_account(account)),
            ("Tytuł przelewu", title or _TOO_MANY_NUMBERS),
        ]
        closing = (
            f"Uwzględniliśmy wpłaty zaksięgowane do {display.day(day)}. "
            "Jeśli należność została już zapłacona, prosimy pominąć to pismo."
        )
        return subject, [
            letters.paragraph(opening),
            letters.table(head, rows, ["Razem", "", "", "", number(reminder.amount)]),
            letters.facts(payment),
            *([] if title else statement.transfer_titles(item.entry for item in reminder.items)),
            *_numbers_to_add(reminder),
            letters.paragraph(f"{warning} {closing}".strip()),
        ]


def _numbers_to_add(reminder: Due) -> Iterator[letters.Block]:
    owed = (item.entry.document for item in reminder.items)
    if lacking := [each.number for each in owed if each and bank.lacks_ksef_number(each)]:
        yield letters.paragraph(f"W tytule prosimy podać też numer KSeF każdej z tych faktur: {', '.join(lacking)}.")


def _title(reminder: Due) -> str:
    """It is empty if the KSeF numbers are too many for one transfer."""
    debts = [
        item.entry.document or str(item.entry) for item in reminder.items if item.entry.document or item.entry.reference
    ]
    return bank.transfer_title(debts or [f"Klient {reminder.customer.code}"])
