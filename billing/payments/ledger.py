"""Every way to write to a customer's account. All of them hold the lock that numbers documents."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, Sum

from billing.invoices import documents, numbering
from billing.invoices.models import Document
from billing.payments import slips
from billing.payments.clearing import Book, counts_from
from billing.payments.models import Account, Entry, OpenItem
from billing.payments.posting import Posting, reversal_of
from common import dating, doubts
from common.text import Refusal, text
from customers.models import Customer

Kind = Entry.Kind
ZERO = Decimal("0.00")
LARGEST = Decimal(10**11)


def account_of(customer: Customer) -> Account:
    """Not stored, if the customer has had no use for one."""
    return Account.objects.filter(customer=customer).first() or Account(customer=customer, balance=ZERO)


def overpayment(customer: Customer) -> Decimal:
    return ZERO - (OpenItem.objects.filter(customer=customer, left__lt=0).aggregate(sum=Sum("left"))["sum"] or ZERO)


def entries_of(named: Sequence[Document | Entry]) -> list[int]:
    """The ids of the entries in the order named, an invoice standing for its corrections too."""
    ids = []
    for each in named:
        if isinstance(each, Entry):
            ids.append(each.pk)
        else:
            family = Document.objects.filter(Q(pk=each.pk) | Q(corrects=each.pk))
            ids += Entry.objects.filter(document__in=family).order_by("pk").values_list("pk", flat=True)
    return ids


@transaction.atomic
def post(entry: Entry, settles: Sequence[Document | Entry] = ()) -> Entry:
    """Stores an entry and clears it. While a refund is asked for, a standing overpayment meets no new debt."""
    numbering.lock()
    if abs(entry.amount) >= LARGEST or entry.amount != entry.amount.quantize(ZERO):
        raise Refusal(text("{amount} is not an amount in złoty and grosze.", amount=entry.amount))
    Posting(account_of(entry.customer)).post(entry, _named(entry, settles))
    return entry


def _named(entry: Entry, settles: Sequence[Document | Entry]) -> list[int]:
    """Of the customer's own entries. A payment cannot have meant a correction that came after it, unless it says so."""
    ids = entries_of(settles)
    if not ids:
        return []
    meant = Q(day__lte=counts_from(entry)) | Q(pk__in=[each.pk for each in settles if isinstance(each, Entry)])
    meant |= Q(document__in=[each for each in settles if isinstance(each, Document)])
    own = Entry.objects.filter(meant if entry.kind == Kind.PAYMENT else Q(), pk__in=ids, customer=entry.customer)
    kept = set(own.values_list("pk", flat=True))
    return [pk for pk in dict.fromkeys(ids) if pk in kept]


def open_with(
    customer: Customer, amount: Decimal, day: date, *, due_date: date, reference: str = "", user: str = ""
) -> Entry:
    """An opening balance, or one unpaid invoice of it. Positive is owed to the operator."""
    _check(abs(amount), day)
    dating.happened(text("The day of the opening balance"), day)
    if due_date > day + dating.LONG_AGO:
        doubts.ask(text("The due date is {day}, about a year after the balance or more. Check the year.", day=due_date))
    entry = _dated(Entry(kind=Kind.OPENING, amount=amount, reference=reference, entered_by=user), customer, day)
    entry.due_date = due_date
    return post(entry)


@transaction.atomic
def pay(
    customer: Customer,
    amount: Decimal,
    day: date,
    *,
    settles: Sequence[Document | Entry] = (),
    cash: bool = False,
    note: str = "",
    origin: str = "",
    user: str = "",
    value_day: date | None = None,
) -> Entry:
    """Money received. What `settles` does not take goes to the oldest debt, and the rest is an overpayment.

    It counts for interest from `value_day`, if that is earlier. An entry with an `origin` was checked there.
    """
    _check(amount, day)
    entry = Entry(kind=Kind.PAYMENT, amount=-amount, cash=cash, note=note, origin=origin, entered_by=user)
    _dated(entry, customer, day, value_day)
    if not origin:
        slips.before_payment(entry, entries_of(settles))
    post(entry, settles)
    slips.after_payment(entry)
    return entry


@transaction.atomic
def refund(
    customer: Customer,
    amount: Decimal,
    day: date,
    *,
    cash: bool = False,
    note: str = "",
    origin: str = "",
    user: str = "",
    value_day: date | None = None,
) -> Entry:
    """Money paid back, which is never more than the overpayment."""
    _check(amount, day)
    numbering.lock()
    if amount > (most := overpayment(customer)):
        raise Refusal(
            text("The overpayment is {most} zł, so {amount} zł cannot be refunded.", most=most, amount=amount)
        )
    entry = Entry(kind=Kind.REFUND, amount=amount, cash=cash, note=note, origin=origin, entered_by=user)
    post(_dated(entry, customer, day, value_day))
    if not origin:
        slips.after_refund(entry)
    return entry


@transaction.atomic
def write_off(entry: Entry, day: date, *, note: str, user: str = "") -> Entry:
    """Gives up what is left of a debt, or takes in what is left of an overpayment."""
    numbering.lock()
    item = OpenItem.objects.filter(entry=entry).first()
    if item is None:
        raise Refusal(text("Nothing is left of this entry."))
    _check(abs(item.left), day, entry)
    slips.before_write_off(item, day)
    return post(
        _dated(Entry(kind=Kind.WRITE_OFF, amount=-item.left, note=note, entered_by=user), entry.customer, day), [entry]
    )


@transaction.atomic
def reverse(entry: Entry, day: date, *, note: str = "", origin: str = "", user: str = "") -> Entry:
    """Takes an entry back. Whatever it had met is open again."""
    numbering.lock()
    if entry.kind == Kind.DOCUMENT:
        raise Refusal(text("A document is changed by a correction."))
    if entry.kind == Kind.REVERSAL or Entry.objects.filter(reverses=entry).exists():
        raise Refusal(text("This entry is already reversed."))
    _check(abs(entry.amount), day, entry)
    if not origin:
        slips.before_reversal(entry, day)
    met = slips.debts_met_by(entry)
    reversal = post(reversal_of(entry, day, note=note, origin=origin, user=user))
    slips.after_reversal(entry, met)
    return reversal


@transaction.atomic
def redate(payment: Entry, day: date, *, user: str = "") -> Entry:
    """Reverses a payment that was typed, and books it for the same debts as a transfer of the given day."""
    numbering.lock()
    entry = Entry(kind=Kind.PAYMENT, amount=payment.amount, note=payment.note, entered_by=user)
    Posting(account_of(payment.customer)).replace(payment, _dated(entry, payment.customer, day))
    return entry


@transaction.atomic
def ask_refund(customer: Customer, *, asked: bool = True) -> None:
    """Keeps overpayments off the next invoices until they are paid back, or until the request is withdrawn."""
    numbering.lock()
    account = account_of(customer)
    account.refund_asked = asked
    account.save()
    if not asked:
        book = Book(customer.pk)
        book.clear_all()
        book.save()


def _dated(entry: Entry, customer: Customer, day: date, value_day: date | None = None) -> Entry:
    entry.customer, entry.day, entry.due_date = customer, day, min(day, value_day or day)
    return entry


def _check(amount: Decimal, day: date, earlier: Entry | None = None) -> None:
    if amount <= 0:
        raise Refusal(text("The amount must be above zero."))
    if earlier and day < counts_from(earlier):
        raise Refusal(text("The entry is dated {day}, and what follows it cannot be earlier.", day=earlier.day))
    documents.check_not_far_ahead(day, earlier.day if earlier else date.min)
