"""What rating returns: lines that can be checked on a calculator, each with its working."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Any, TypeVar

from common.findings import Finding
from common.numbers import PRICE_DIGITS, Exact, money, price, times, trimmed
from common.periods import Period
from common.text import Text, Value, joined, text

T = TypeVar("T")

# In the order in which they are printed.
CHARGES = {
    "energy": text("Energy sold"),
    "sale_fixed": text("Fixed sales charge"),
    "network_fixed": text("Fixed network charge"),
    "reduction_surcharge": text("Surcharge for reduced power"),
    "network_variable": text("Variable network charge"),
    "quality": text("Quality charge"),
    "transitional": text("Transitional fee"),
    "subscription": text("Subscription"),
    "oze": text("OZE fee"),
    "cogeneration": text("Cogeneration fee"),
    "capacity": text("Capacity fee"),
    "direct_line": text("Direct line charge"),
    "overrun": text("Overrun of contracted power"),
    "reactive_inductive": text("Excess inductive reactive energy"),
    "reactive_capacitive": text("Capacitive reactive energy"),
    "bonus_voltage": text("Bonus for voltage deviation"),
    "bonus_outage": text("Bonus for undelivered energy"),
    "bonus_service": text("Bonus for a service standard"),
    "service": text("Ordered service"),
    "connection": text("Connection fee"),
    "advance": text("Advance"),
    "forecast": text("Charges by forecast"),
    "illegal_energy": text("Illegal consumption of energy"),
    "illegal_power": text("Illegal consumption of power"),
    "illegal_fee": text("Fee after illegal consumption"),
    "interest": text("Interest for late payment"),
    "other": text("Other charge"),
}
_KILO = {"kWh": 1, "MWh": 1000, "kW/month": 1, "MW/month": 1000, "month": 1}
_THOUSANDTH = Decimal("0.001")


def measure(value: Exact, unit: str) -> Text:
    return Text("{n} " + unit, {"n": trimmed(value)})


def product(*factors: Value) -> Text:
    return joined(factors, " × ")


def sum_of(addends: Sequence[Value]) -> Text:
    added = joined(addends, " + ")
    return Text("({sum})", {"sum": added}) if len(addends) > 1 else added


@dataclass(frozen=True, slots=True)
class Price:
    value: Decimal
    per: str
    # A text's unprinted `rate_row`, `figure_row` or `tariff_code` names the stored row that it quotes.
    origin: tuple[Text, ...] = ()
    # The arithmetic that gives `value`, unless that is a rate as printed.
    worked: Text | None = None

    @property
    def key(self) -> tuple[Decimal, str]:
        return self.value, self.per

    def times(self, factor: Exact, why: Text) -> "Price":
        worked = product(self.worked or self.value, trimmed(factor, PRICE_DIGITS))
        return Price(price(times(self.value, factor)), self.per, (*self.origin, why), worked)

    def plus(self, other: "Price") -> "Price":
        added = Fraction(other.value) * _KILO[self.per] / _KILO[other.per]
        worked = sum_of([self.worked or self.value, price(added)])
        return Price(price(Fraction(self.value) + added), self.per, self.origin + other.origin, worked)

    def quantity(self, kilo_units: Exact) -> Decimal:
        """kWh, kvarh or kW in the unit that this price is for."""
        return trimmed(times(kilo_units, _THOUSANDTH) if _KILO[self.per] > 1 else kilo_units)

    def worked_quantity(self, kilo_units: Text) -> Text:
        """The same step as `quantity`, written out."""
        return joined([kilo_units, _KILO[self.per]], " ÷ ") if _KILO[self.per] > 1 else kilo_units


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    charge: str
    days: Period
    quantity: Decimal
    unit: str
    price: Price
    formula: Text
    # The arithmetic that gives `quantity`, with the numbers put in.
    worked: Text | None = None
    inputs: tuple[Text, ...] = ()
    clause: str = ""
    zone: str | None = None
    detail: Text | None = None
    # Figures behind the line, for tables and charts: the hours of an overrun, the days of a class.
    evidence: dict[str, Any] = field(default_factory=dict)

    @property
    def net(self) -> Decimal:
        return money(times(self.quantity, self.price.value))

    def dump(self) -> dict[str, Any]:
        return {
            "charge": self.charge,
            "zone": self.zone,
            "detail": self.detail.dump() if self.detail else None,
            "from": self.days.start.isoformat(),
            "to": self.days.last.isoformat(),
            "quantity": f"{self.quantity:f}",
            "unit": self.unit,
            "unit_price": f"{self.price.value:f}",
            "net": f"{self.net:f}",
            "clause": self.clause,
            "formula": self.formula.dump(),
            "worked_quantity": self.worked.dump() if self.worked else None,
            "worked_price": self.price.worked.dump() if self.price.worked else None,
            "inputs": [each.dump() for each in self.inputs],
            "origin": [each.dump() for each in self.price.origin],
            "evidence": self.evidence,
        }


@dataclass(frozen=True, slots=True, kw_only=True)
class Rating:
    period: Period
    lines: tuple[Line, ...]
    vat_rate: Decimal
    vat_rounding: str
    kwh: int
    voltage: str
    # The tariff, group and power of each run of days.
    terms: tuple[Text, ...]
    # For the invoice: the readings used, how use was split or estimated, and twelve months of use.
    readings: tuple[dict[str, Any], ...]
    notes: tuple[Text, ...]
    history: tuple[tuple[date, int | None], ...]
    warnings: tuple[Finding, ...]
    # The stored rates and national figures that the amounts rest on.
    rate_rows: frozenset[int]
    figure_rows: frozenset[int]
    stretches: tuple[dict[str, Any], ...] = ()
    # The permitted breaks, in hours, that the tariff sets otherwise than the law did.
    tariff_breaks: Mapping[str, Decimal] = field(default_factory=dict)


def grouped(items: Iterable[tuple[Any, T]]) -> list[list[T]]:
    """Items with equal keys together, in order of first appearance."""
    groups: dict[Any, list[T]] = {}
    for key, item in items:
        groups.setdefault(key, []).append(item)
    return list(groups.values())


def reach(parts: Iterable[Period]) -> Period:
    ordered = sorted(parts, key=attrgetter("start", "stop"))
    return ordered[0] if ordered[0] is ordered[-1] else Period(ordered[0].start, ordered[-1].stop)


def shared_price(prices: Sequence[Price]) -> Price:
    """One price for days that share a line, with the origin of each."""
    if len(prices) == 1:
        return prices[0]
    origins: list[Text] = []
    for each in {id(each): each for each in prices}.values():
        origins += [origin for origin in each.origin if origin not in origins]
    return replace(prices[0], origin=tuple(origins))
