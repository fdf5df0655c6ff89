"""What speaks against an entry that a person types, or takes back. See `common.doubts` for who hears it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from statistics import median_low

from django.db.models import Max

from billing.payments import asked, written_off
from billing.payments.models import Clearing, Entry, OpenItem
from common import dating, doubts
from common.numbers import money
from common.text import Text, text

Kind = Entry.Kind
_ZERO = Decimal("0.00")
# A refund or a write-off is doubted from so many usual invoices, or from this amount where there is no invoice.
_TIMES, _MUCH = 5, Decimal(1000)
_RECENT = 12


def before_payment(payment: Entry, named: Sequence[int]) -> None:
    what = text("The day of payment")
    dating.happened(what, payment.day)
    if debt := Entry.objects.filter(pk__in=named, customer=payment.customer).first():
        dating.not_before(what, payment.day, text("the date of {debt}", debt=str(debt)), debt.day)
    debts = list(OpenItem.objects.filter(customer=payment.customer, left__gt=0).values_list("left", flat=True))
    debts += [each.amount for each in written_off.of(payment.customer_id)]
    amount, owed = money(-payment.amount), sum(debts, _ZERO)
    if amount > 2 * owed:
        doubts.ask(text("The payment is {amount} zł, but the customer owes {owed} zł.", amount=amount, owed=owed))
    elif amount not in (*debts, owed):
        for debt_left in (each for each in debts if amount in (each * 10, each / 10)):
            question = text(
                "The payment is {amount} zł, and a debt is {debt} zł. Check the decimal comma.",
                amount=amount,
                debt=debt_left,
            )
            doubts.ask(question)


def after_payment(payment: Entry) -> None:
    overpaid = OpenItem.objects.filter(entry=payment).first()
    if overpaid and (given_up := written_off.of(payment.customer_id)):
        question = text(
            "{amount} zł becomes an overpayment, though {given_up} zł of this customer's debts was written off. "
            "If the money is for such a debt, name that debt.",
            amount=-overpaid.left,
            given_up=sum((each.amount for each in given_up), _ZERO),
        )
        doubts.ask(question)


def after_refund(refund: Entry) -> None:
    what = text("The day of the refund")
    dating.happened(what, refund.day)
    if arose := refund.met_by.aggregate(day=Max("credit__day"))["day"]:
        dating.not_before(what, refund.day, text("the day of the overpayment"), arose)
    _check_size(refund, money(refund.amount))


def before_write_off(item: OpenItem, day: date) -> None:
    entry, what = item.entry, text("The day of the write-off")
    _check_day(what, day, entry)
    if last := (entry.met_by if item.left > 0 else entry.meets).aggregate(day=Max("day"))["day"]:
        dating.not_before(what, day, text("the day when a part of it was settled"), last)
    _check_size(entry, abs(item.left))


def before_reversal(entry: Entry, day: date) -> None:
    _check_day(text("The day of the reversal"), day, entry)


def _check_day(what: Text, day: date, entry: Entry) -> None:
    """An entry's own day is always allowed, or one with a mistyped date could never be taken back."""
    if day != entry.day:
        dating.happened(what, day)


def _check_size(entry: Entry, amount: Decimal) -> None:
    invoices = Entry.objects.filter(customer=entry.customer, kind=Kind.DOCUMENT, amount__gt=0).exclude(pk=entry.pk)
    recent = list(invoices.order_by("-pk").values_list("amount", flat=True)[:_RECENT])
    if recent and amount >= _TIMES * (usual := median_low(recent)):
        question = text(
            "The amount is {amount} zł, and this customer's usual invoice is {usual} zł.", amount=amount, usual=usual
        )
        doubts.ask(question)
    elif not recent and amount >= _MUCH:
        doubts.ask(text("The amount is {amount} zł. Check that so much is meant.", amount=amount))


def debts_met_by(entry: Entry) -> list[int]:
    return list(Clearing.objects.filter(credit=entry).values_list("debit", flat=True))


def after_reversal(entry: Entry, met: Sequence[int]) -> None:
    """Tells what had relied on the money that is taken back. `met` are the debts that it met until now."""
    debts = OpenItem.objects.filter(customer=entry.customer, left__gt=0)
    if entry.amount > 0 or not debts.exists():
        return
    credited = debts.filter(entry__in=met).annotate(unasked=asked.never("entry__")).filter(unasked__gt=0)
    for number, to_pay, unasked in credited.values_list(
        "entry__document__number", "entry__document__to_pay", "unasked"
    ):
        question = text(
            "{number} counted this money as paid, and asked for only {to_pay} zł. {name} will owe {unasked} zł more on "
            "it, with no interest and no reminder. Send them a statement of account.",
            number=number,
            to_pay=to_pay,
            name=entry.customer.name,
            unasked=unasked,
        )
        doubts.ask(question)
    for refund in Entry.objects.filter(customer=entry.customer, kind=Kind.REFUND, reversal=None, pk__gt=entry.pk):
        question = text(
            "The refund of {amount} zł of {day} relied on this money. Without it, {name} was paid back too much.",
            amount=refund.amount,
            day=refund.day,
            name=entry.customer.name,
        )
        doubts.ask(question)
