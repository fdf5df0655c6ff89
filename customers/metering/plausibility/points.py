"""What a delivery point's meter data is held against."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby

from common import power
from common.periods import DAY, Period
from common.text import Text, text
from customers.models import DeliveryPoint, Terms

# These pass through the connection towards the customer. Generation and export may well be more than it draws.
DRAWN = frozenset({"active_import", "capacity_peak", "reactive_inductive", "reactive_capacitive", "max_demand"})


@dataclass(slots=True)
class Point:
    connection_kw: Decimal | None = None
    # The days of each of its terms, with their one power or their twelve.
    powers: list[tuple[Period, tuple[Decimal, ...]]] = field(default_factory=list)
    invoiced_until: date = date.min

    def limit(self, days: Period) -> Decimal | None:
        """In kW. Days outside every contract are held to the highest power that the point ever had."""
        if not self.powers:
            return self.connection_kw
        contracted = [
            kw[part.start.month - 1] if len(kw) > 1 else kw[0]
            for own, kw in self.powers
            if own & days
            for part in (own & days).by_month()
        ]
        return power.limit(self.connection_kw, max(contracted or [max(kw) for _, kw in self.powers]))

    def lowest_limit(self) -> Decimal | None:
        """What stays within it needs no closer look."""
        if not self.powers:
            return self.connection_kw
        return power.limit(self.connection_kw, min(min(kw) for _, kw in self.powers))

    def too_much(self, kw: Decimal, limit: Decimal) -> Text:
        if self.connection_kw is None:
            return text("That is {kw} kW, above {limit} kW, three times the contracted power.", kw=kw, limit=limit)
        return text("That is {kw} kW, above the connection's {limit} kW.", kw=kw, limit=limit)


def load(ids: Collection[int]) -> dict[int, Point]:
    """Any number of points takes two queries."""
    connections = DeliveryPoint.objects.filter(pk__in=ids).order_by().values_list("pk", "connection_kw")
    found = {pk: Point(kw) for pk, kw in connections}
    terms = Terms.objects.current().filter(contract__point__in=ids).order_by("contract", "-start")
    rows = terms.values_list(
        "contract",
        "contract__point",
        "contract__end",
        "contract__invoiced_until",
        "start",
        "contracted_kw",
        "monthly_kw",
    )
    for _, own in groupby(rows, key=lambda row: row[0]):
        following = date.max
        for _, pk, end, invoiced, start, kw, monthly in own:
            point, stop = found[pk], min(following, end + DAY if end else date.max)
            point.powers.append((Period(start, stop), tuple(map(Decimal, monthly.split(";"))) if monthly else (kw,)))
            point.invoiced_until, following = max(point.invoiced_until, invoiced or date.min), start
    return found
