"""How far the account that money comes from speaks for a customer.

Post offices and payment agents send many people's money from one account and under one name. An account is judged
whenever it pays, since what was remembered earlier may be such a one.
"""

from decimal import Decimal
from itertools import accumulate

from django.db.models import QuerySet

from billing.payments import written_off
from billing.payments.bank.evidence import Evidence, alike, named_in_title, owed, words_of
from billing.payments.bank.models import Booking, Transfer
from billing.payments.bank.numbers import Strength
from billing.payments.models import Entry, OpenItem
from common.text import text
from customers.models import Customer

BY_HAND = text("Assigned by hand.")
_RECENT = 20


def is_own(customer: Customer, transfer: Transfer) -> bool:
    """Whether the sender goes by the customer's name, as far as the statement gives one."""
    return set(words_of(transfer.name)[:2]) <= set(words_of(customer.name)) or alike(customer, transfer)


def _paid_from(account: str) -> "QuerySet[Booking]":
    return Booking.objects.filter(transfer__other_account=account, entry__kind=Entry.Kind.PAYMENT, entry__reversal=None)


def speaks_for(customer: Customer, transfer: Transfer) -> bool:
    """Under another name than the customer's, a known account does so only if a person has accepted that name."""
    if is_own(customer, transfer):
        return True
    words = set(words_of(transfer.name)[:2])
    earlier = _paid_from(transfer.other_account).filter(entry__customer=customer).order_by("-pk")
    rows = earlier.values_list("transfer__name", "transfer__reason")[:_RECENT]
    return any(reason == BY_HAND.dump() and words <= set(words_of(name)) for name, reason in rows)


def is_shared(transfer: Transfer, known: list[Customer]) -> bool:
    """Whether a known account has paid for several customers, remembered for them or not."""
    if len(known) != 1:
        return bool(known)
    return _paid_from(transfer.other_account).exclude(entry__customer=known[0]).exists()


def others_in_title(transfer: Transfer, evidence: Evidence, customer: Customer) -> list[Customer]:
    """Those whose name or shortened invoice number the title has, where it has not the customer's own."""
    fitting = [each for each in evidence.named(Strength.FAINT) if owed([each]) == transfer.amount]
    numbered = [each.customer for each in (*evidence.named(Strength.WEAK), *fitting)]
    return [each for found in (numbered, named_in_title(transfer)) if customer not in found for each in found]


def may_be_anyones(transfer: Transfer, evidence: Evidence, customer: Customer) -> bool:
    """Whether neither the sender's name nor the title is the customer's, as when a post office was once accepted."""
    numbered = any(each.entry.customer == customer for each in evidence.mentions)
    return not (is_own(customer, transfer) or numbered or customer in named_in_title(transfer))


def fits_a_debt(customer: Customer, amount: Decimal) -> bool:
    """Whether it is one debt, an invoice with its corrections, the oldest debts together, or the balance."""
    items = OpenItem.objects.filter(customer=customer)
    rows = list(items.values_list("left", "entry__document__corrects", "entry__document"))
    families: dict[int | None, Decimal] = {}
    for left, corrects, document in rows:
        families[corrects or document] = families.get(corrects or document, Decimal(0)) + left
    debts = [left for left, _, _ in rows if left > 0]
    given_up = [each.amount for each in written_off.of(customer.pk)]
    return amount in (*debts, *accumulate(debts), *families.values(), sum(families.values()), *given_up)
