"""Whose a waiting transfer may be, for a person to choose from."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from billing.payments.bank.evidence import Gatherer, namesakes, owing_as_much
from billing.payments.bank.models import Transfer
from billing.payments.bank.numbers import Strength
from billing.payments.models import Account
from common.text import Text, text
from customers.models import Customer

_MOST = 6


@dataclass(frozen=True)
class Suggestion:
    customer: Customer
    reasons: list[Text]
    balance: Decimal


def customers_for(transfer: Transfer) -> list[Suggestion]:
    """The likeliest first."""
    evidence, as_much = Gatherer().about(transfer), owing_as_much(transfer)
    signs: dict[Customer, list[tuple[int, Text]]] = defaultdict(list)
    for customers, weight, reason in (
        (evidence.owners, 8, text("the collection account")),
        (evidence.quoted, 5, text("the NIP or customer number in the title")),
        (evidence.senders, 4, text("a known account")),
        (namesakes(transfer), 3, text("a similar name")),
        (as_much, 2, text("the same amount")),
    ):
        for customer in customers:
            signs[customer].append((weight, reason))
    for each in evidence.mentions:
        # A lone figure is too often a house number.
        if each.strength > Strength.FAINT or each.entry.customer in signs:
            reason = text("{number} in the title", number=str(each.entry))
            signs[each.entry.customer].append((2 * each.strength - 1, reason))
    best = sorted(signs, key=lambda customer: -sum(weight for weight, _ in signs[customer]))[:_MOST]
    balances = dict(Account.objects.filter(customer__in=best).values_list("customer", "balance"))
    return [Suggestion(each, [why for _, why in signs[each]], balances.get(each.pk, Decimal(0))) for each in best]
