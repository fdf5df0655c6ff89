"""What each customer owed on a day, by how long it was overdue."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from billing.payments.ledger import ZERO
from billing.payments.models import Clearing, OpenItem
from common.text import text

# The last day overdue of each band but the last.
_LIMITS = (0, 30, 60, 90, 180)
BANDS = (
    text("Not yet due"),
    text("1–30 days"),
    text("31–60 days"),
    text("61–90 days"),
    text("91–180 days"),
    text("Over 180 days"),
    text("Overpaid"),
)


def on(day: date) -> dict[int, list[Decimal]]:
    """By customer id, an amount for each of `BANDS`. They add up to the balance of that day."""
    found: dict[int, list[Decimal]] = defaultdict(lambda: [ZERO] * len(BANDS))
    for customer, due_date, left in _open_on(day):
        found[customer][bisect_left(_LIMITS, (day - due_date).days) if left > 0 else -1] += left
    return found


def _open_on(day: date) -> Iterator[tuple[int, date, Decimal]]:
    """What is open now, and what has been cleared since."""
    yield from OpenItem.objects.filter(entry__day__lte=day).order_by().values_list("customer", "due_date", "left")
    later = Clearing.objects.filter(day__gt=day).order_by()
    for side, sign in (("debit", 1), ("credit", -1)):
        rows = later.filter(**{f"{side}__day__lte": day}).values_list(
            f"{side}__customer", f"{side}__due_date", "amount"
        )
        yield from ((customer, due_date, sign * amount) for customer, due_date, amount in rows.iterator(2000))
