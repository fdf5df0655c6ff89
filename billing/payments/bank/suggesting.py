"""Whose a waiting transfer may be, for a person to choose from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from billing.payments.bank.evidence import Gatherer, named_in_title, namesakes, owing_as_much
from billing.payments.bank.models import Candidate, Transfer
from billing.payments.bank.numbers import Strength
from billing.payments.models import Account
from common.text import Text, text
from customers.models import Customer

_MOST = 6
_SAME_AMOUNT = 2


@dataclass(frozen=True)
class Suggestion:
    customer: Customer
    reasons: list[Text]
    balance: Decimal
    weight: int


def customers_for(transfer: Transfer, gatherer: Gatherer | None = None) -> list[Suggestion]:
    """The likeliest first."""
    evidence, as_much = (gatherer or Gatherer()).about(transfer), owing_as_much(transfer)
    signs: dict[Customer, list[tuple[int, Text]]] = defaultdict(list)
    for customers, weight, reason in (
        (evidence.owners, 8, text("the collection account")),
        (evidence.quoted, 5, text("the NIP or customer number in the title")),
        (evidence.senders, 4, text("a known account")),
        (named_in_title(transfer), 5, text("the name in the title")),
        (namesakes(transfer), 3, text("a similar name")),
        (as_much, _SAME_AMOUNT, text("the same amount")),
    ):
        for customer in customers:
            signs[customer].append((weight, reason))
    for each in evidence.mentions:
        # A lone figure is too often a house number.
        if each.strength > Strength.FAINT or each.entry.customer in signs:
            reason = text("{number} in the title", number=str(each.entry))
            signs[each.entry.customer].append((2 * each.strength - 1, reason))
    weights = {customer: sum(weight for weight, _ in own) for customer, own in signs.items()}
    best = sorted(signs, key=lambda customer: -weights[customer])[:_MOST]
    balances = dict(Account.objects.filter(customer__in=best).values_list("customer", "balance"))
    return [
        Suggestion(each, [why for _, why in signs[each]], balances.get(each.pk, Decimal(0)), weights[each])
        for each in best
    ]


def remember(transfers: Iterable[Transfer], gatherer: Gatherer | None = None) -> None:
    """Stores the candidates of those that wait, so that lists and reminders need not look for them."""
    for transfer in transfers:
        if transfer.state == Transfer.State.WAITING:
            found = customers_for(transfer, gatherer)
            to_beat = max([_SAME_AMOUNT, *(each.weight for each in found[1:])])
            transfer.candidates.all().delete()
            Candidate.objects.bulk_create(
                Candidate(transfer=transfer, customer=each.customer, likely=each.weight > to_beat) for each in found
            )
