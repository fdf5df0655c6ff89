"""Figures set by law rather than by a tariff, as plain dated data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from common.findings import Parked
from common.periods import DAY, Period
from common.text import Text, text


@dataclass(frozen=True, slots=True)
class Kind:
    name: Text
    unit: str
    # From this day a missing figure parks the contracts that need it. Before it, the charge did not exist.
    needed_from: date | None
    switch: bool = False

    @property
    def dated(self) -> bool:
        """Whether it is set for a term, and so needs a last day: a rate in złoty, or interest."""
        return self.unit.startswith("zł") or (self.unit == "%" and self.needed_from is None)


_ALWAYS = date.min
_CAPACITY = date(2021, 1, 1)
KINDS = {
    "vat": Kind(text("VAT"), "%", _ALWAYS),
    "oze": Kind(text("OZE fee"), "zł/MWh", date(2016, 7, 1)),
    "cogeneration": Kind(text("Cogeneration fee"), "zł/MWh", date(2019, 1, 25)),
    "capacity": Kind(text("Capacity fee"), "zł/kWh", _CAPACITY),
    "capacity_flat_1": Kind(text("Flat capacity fee, below 500 kWh"), "zł", _CAPACITY),
    "capacity_flat_2": Kind(text("Flat capacity fee, 500 to 1200 kWh"), "zł", _CAPACITY),
    "capacity_flat_3": Kind(text("Flat capacity fee, above 1200 to 2800 kWh"), "zł", _CAPACITY),
    "capacity_flat_4": Kind(text("Flat capacity fee, above 2800 kWh"), "zł", _CAPACITY),
    "capacity_peak_start": Kind(text("Capacity peak: first hour"), "h", _CAPACITY),
    "capacity_peak_end": Kind(text("Capacity peak: hour at which it ends"), "h", _CAPACITY),
    "capacity_class_days": Kind(text("Days judged together for classes K1–K4 (31 is the month)"), "", _CAPACITY),
    "capacity_classes_nN": Kind(text("Classes K1–K4 apply at nN"), "", _CAPACITY, switch=True),
    "capacity_classes_SN": Kind(text("Classes K1–K4 apply at SN"), "", _CAPACITY, switch=True),
    "capacity_classes_WN": Kind(text("Classes K1–K4 apply at WN"), "", _CAPACITY, switch=True),
    "flat_capacity_due": Kind(text("Small customers pay the flat capacity fee"), "", _CAPACITY, switch=True),
    "household_capacity_due": Kind(text("Households pay the capacity fee"), "", _CAPACITY, switch=True),
    "subscription_due": Kind(text("The subscription is charged"), "", _ALWAYS, switch=True),
    "transitional_due": Kind(text("The transitional fee is charged"), "", _ALWAYS, switch=True),
    "cluster_relief_due": Kind(text("The relief for energy clusters applies"), "", None, switch=True),
    "reference_price": Kind(text("Reference price C_rk"), "zł/MWh", _ALWAYS),
    "interest_civil": Kind(text("Statutory interest for late payment, a year"), "%", None),
    "interest_commercial": Kind(text("Interest in commercial transactions, a year"), "%", None),
}
# No invoice rests on these. Like rates in złoty, they need a last day.
INTEREST = ("interest_civil", "interest_commercial")
# Only bonuses, fees, reactive energy and interest notes need these, so a month can be billed without them.
OCCASIONAL = ("reference_price", *INTEREST)


@dataclass(frozen=True, slots=True)
class Figure:
    kind: str
    first: date
    last: date | None
    value: Decimal
    source: str = ""
    confirmed: bool = True
    row: int | None = None

    @property
    def days(self) -> Period:
        return Period(self.first, self.last + DAY if self.last else date.max)

    def outside(self, taken: Iterable[Period]) -> list["Figure"]:
        """The same figure for each run of its days that is not taken."""
        return [
            replace(self, first=days.start, last=None if days.stop == date.max else days.last, row=None)
            for days in self.days.gaps(taken)
        ]


class National:
    def __init__(self, figures: Iterable[Figure]) -> None:
        self._by_kind: dict[str, list[Figure]] = defaultdict(list)
        edges: set[date] = set()
        for figure in sorted(figures, key=lambda figure: figure.first, reverse=True):
            self._by_kind[figure.kind].append(figure)
            edges.update([figure.first, figure.last + DAY] if figure.last else [figure.first])
        self.edges = frozenset(edges | {kind.needed_from for kind in KINDS.values() if kind.needed_from})

    def find(self, kind: str, day: date) -> Figure | None:
        for figure in self._by_kind.get(kind, ()):
            if figure.first <= day and (figure.last is None or day <= figure.last):
                return figure
        return None

    def before(self, kind: str, day: date) -> Figure | None:
        """The last one that began before a day. It is for comparing, never for billing."""
        return next((figure for figure in self._by_kind.get(kind, ()) if figure.first < day), None)

    def after(self, kind: str, day: date) -> Figure | None:
        return next((figure for figure in reversed(self._by_kind.get(kind, [])) if figure.first > day), None)

    def holds(self, figure: Figure) -> bool:
        """Whether all the figure's days have its value already."""
        return not figure.outside(
            each.days for each in self._by_kind.get(figure.kind, ()) if each.value == figure.value
        )

    def in_force(self, kind: str, day: date) -> Figure | None:
        """The figure of a day, or None if the law had none then. An earlier value is never carried on."""
        figure = self.find(kind, day)
        needed_from = KINDS[kind].needed_from
        if figure is None and needed_from and day >= needed_from:
            reason = text("No national figure “{name}” is entered for {day}.", name=KINDS[kind].name, day=day)
            raise Parked("national_figure_missing", reason)
        return figure

    def has_capacity_fee(self, day: date) -> bool:
        return day >= _CAPACITY

    def missing(self, day: date) -> list[str]:
        """The kinds that billing a day would need and not find."""
        flat_due = self.find("flat_capacity_due", day)
        return [
            code
            for code, kind in KINDS.items()
            if kind.needed_from
            and day >= kind.needed_from
            and code != "reference_price"
            and not (code.startswith("capacity_flat_") and flat_due and not flat_due.value)
            and not self.find(code, day)
        ]


def fault(figure: Figure) -> tuple[str, Text] | None:
    """The field that makes a figure impossible, and why."""
    kind, value = KINDS[figure.kind], figure.value
    if figure.last and figure.last < figure.first:
        return "last", text("The last day is before the first.")
    if kind.dated and not figure.last:
        return "last", text("A rate needs its last day, so that it is never carried into a year it was not set for.")
    allowed = _WHOLE_VALUES.get(figure.kind, range(2) if kind.switch else None)
    if value < 0 or value > _HIGHEST.get(kind.unit, 10_000) or (allowed and value not in allowed):
        return "value", text("{value} is out of range.", value=value)
    return None


_WHOLE_VALUES = {
    "capacity_peak_start": range(1, 12),
    "capacity_peak_end": range(12, 25),
    "capacity_class_days": range(1, 32),
}
# A figure in zł/kWh above this was typed per MWh.
_HIGHEST = {"%": 100, "zł/kWh": 5}
