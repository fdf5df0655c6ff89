"""VAT on a document's lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from common.numbers import money

ZERO = Decimal("0.00")


@dataclass(frozen=True, slots=True)
class Total:
    net: Decimal = ZERO
    vat: Decimal = ZERO

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat

    def __add__(self, other: "Total") -> "Total":
        return Total(self.net + other.net, self.vat + other.vat)

    def __sub__(self, other: "Total") -> "Total":
        return Total(self.net - other.net, self.vat - other.vat)


def by_rate(lines: Iterable[tuple[Decimal, Decimal]], rounding: str) -> dict[Decimal, Total]:
    """Totals for each VAT rate, from the net amount and the rate of each line."""
    nets: dict[Decimal, list[Decimal]] = defaultdict(list)
    for net, rate in lines:
        nets[rate].append(net)
    totals = {}
    for rate, amounts in sorted(nets.items(), reverse=True):
        bases = amounts if rounding == "line" else [sum(amounts, ZERO)]
        totals[rate] = Total(sum(amounts, ZERO), sum((money(base * rate / 100) for base in bases), ZERO))
    return totals
