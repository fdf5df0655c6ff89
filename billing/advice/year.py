"""A customer's last twelve months, ready to be priced under any terms."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from billing.advice import frozen
from billing.rating import engine
from billing.rating.case import Case
from billing.rating.inputs import Law, Supply, Terms
from billing.rating.lines import Line, Rating
from billing.rating.segments import Segment
from common.findings import Parked
from common.periods import Period, add_months
from common.text import Text, text
from tariffs.spec import Tariff

MONTHS = 12
ZERO = Decimal("0.00")
REACTIVE = ("reactive_inductive", "reactive_capacitive")


@dataclass(frozen=True, eq=False)
class Month(Period):
    """A month whose annual use is that of the whole advised year.

    Left to its own past, an early month would get a newcomer's band and utilisation, which never come back.
    """

    year: Period

    def year_to_end(self) -> Period:
        return self.year

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Period) and (self.start, self.stop) == (other.start, other.stop)

    def __hash__(self) -> int:
        return hash(Period(self.start, self.stop))


@dataclass(frozen=True)
class Cost:
    terms: Terms
    ratings: tuple[Rating, ...]

    @cached_property
    def charges(self) -> dict[str, Decimal]:
        return by_charge(line for rating in self.ratings for line in rating.lines)

    @property
    def total(self) -> Decimal:
        return sum(self.charges.values(), ZERO)

    def of(self, *charges: str) -> Decimal:
        return sum((self.charges.get(charge, ZERO) for charge in charges), ZERO)

    def months_with(self, charge: str) -> list[Period]:
        return [rating.period for rating in self.ratings if any(line.charge == charge for line in rating.lines)]


def by_charge(lines: Iterable[Line]) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        sums[line.charge] += line.net
    return dict(sums)


class Year:
    """Raises `Parked` where not one month can be priced."""

    def __init__(self, law: Law, supply: Supply, today: date) -> None:
        self.asked_on = today
        latest = min(today, supply.days.last)
        self.day = frozen.pricing_day(law, supply.terms_on(latest).tariff, latest)
        self.law = frozen.law_of(law, self.day)
        # With the terms as they were, which say what the meter's zones meant.
        self.supply = frozen.supply_of(law, supply, self.day)
        self.terms = self.supply.terms_on(latest)
        self._costs: dict[tuple[Terms, Decimal | None], Cost] = {}
        if self.segment(self.terms).metering != "meter":
            reason = text("Group {group} has no meter, so there is no data to advise from.", group=self.terms.group)
            raise Parked("unmetered", reason)
        self.left_out: list[tuple[Period, Text]] = []
        self.span = self._last_priced(searched(law, supply, today)).year_to_end()
        ratings = []
        for month in self._full_months(self.span):
            try:
                ratings.append(self._rate(self.under(self.terms), month, self.span))
            except Parked as parked:
                self.left_out.append((month, parked.finding.reason))
        self.months = [rating.period for rating in ratings]
        self.present = self._costs[self.terms, supply.fuse_a] = Cost(self.terms, tuple(ratings))

    @property
    def tariff(self) -> Tariff:
        return self.law.tariffs[self.terms.tariff]

    @property
    def kw(self) -> Decimal:
        """The present contracted power; the highest, where it differs by month."""
        return self.terms.highest_kw

    def segment(self, terms: Terms) -> Segment:
        """The terms with their group's defaults filled in."""
        if terms.group not in self.tariff.groups:
            reason = text("Tariff {tariff} has no group {group}.", tariff=self.tariff.id, group=terms.group)
            raise Parked("group_missing", reason)
        return Segment(Period.month_of(self.day), terms, self.tariff, self.supply.fuse_a)

    def under(self, terms: Terms, fuse_a: Decimal | None = None) -> Supply:
        return replace(self.supply, terms=(terms,), fuse_a=fuse_a or self.supply.fuse_a, earlier_connections=())

    def cost(self, terms: Terms, fuse_a: Decimal | None = None) -> Cost:
        """The same months under other terms. Raises `Parked` if any of them cannot be priced."""
        supply = self.under(terms, fuse_a)
        if (key := (terms, supply.fuse_a)) not in self._costs:
            self._costs[key] = Cost(terms, tuple(self._rate(supply, month, self.span) for month in self.months))
        return self._costs[key]

    def lines(
        self, supply: Supply, charges: Iterable[Callable[[Case], Iterable[Line]]], months: Iterable[Period]
    ) -> list[Line]:
        """Only some of rating's charges, for a search that would be slow with all of them."""
        cases = [Case(self.law, supply, month) for month in months]
        return [line for charge in charges for case in cases for line in charge(case)]

    def _full_months(self, days: Period) -> list[Period]:
        return [month for month in (days & self.supply.days).by_month() if month == Period.month_of(month.start)]

    def _last_priced(self, days: Period) -> Period:
        obstacles = []
        for month in reversed(self._full_months(days)):
            try:
                self._rate(self.under(self.terms), month, month.year_to_end())
            except Parked as parked:
                obstacles.append(parked)
            else:
                return month
        raise obstacles[0] if obstacles else Parked("too_new", text("The contract has no full month behind it yet."))

    def _rate(self, supply: Supply, month: Period, year: Period) -> Rating:
        self._require_zones(supply.terms[0].group, month)
        return engine.rate(self.law, supply, Month(month.start, month.stop, year))

    def _require_zones(self, group: str, month: Period) -> None:
        """Rating would take a register called “night” for any group's night, whatever hours the meter gave it."""
        if self._schedule(group) is None or self.supply.profile.covers("active_import", month):
            return
        if any(self._schedule(then.group) != self._schedule(group) for _, then in self.supply.eras(month)):
            reason = text(
                "The zones of {group} need a full load profile, and {month} has none.",
                group=group,
                month=f"{month.start:%Y-%m}",
            )
            raise Parked("profile_missing", reason)

    def _schedule(self, group: str) -> str | None:
        return self.tariff.groups[group].schedule if group in self.tariff.groups else None


def searched(law: Law, supply: Supply, today: date) -> Period:
    """The months in which the advised year may end: the last twelve that the contract and a tariff have seen out."""
    line = law.succession(supply.terms_on(today).tariff)
    stop = min(today, supply.days.stop, line[-1].validity.stop if line else today).replace(day=1)
    return Period(add_months(stop, -MONTHS), stop)
