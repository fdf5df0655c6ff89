"""Finding the rate or the national figure that applies."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from billing.rating import history
from billing.rating.inputs import Law, Supply
from billing.rating.journal import Journal
from billing.rating.lines import CHARGES, Price
from billing.rating.segments import Segment
from common.findings import Parked
from common.numbers import price, rounded, whole
from common.periods import DAY, Period
from common.text import Text, joined, text
from tariffs import groups
from tariffs.national import KINDS, Figure
from tariffs.spec import Rate
from tariffs.wording import zone_name
from tariffs.zones import Zoning

LOW_UTILISATION = Fraction(1, 10)
# A group that lacks one of these, while other groups have it, is a gap in the tariff rather than an exemption.
_FOR_EVERY_GROUP = ("network_fixed", "network_variable", "quality", "energy")
_RATE_NAMES = CHARGES | {"system": text("System rate")}


class Prices:
    def __init__(self, law: Law, supply: Supply, period: Period, last: Segment, journal: Journal) -> None:
        self._law, self._supply, self._last, self._journal = law, supply, last, journal
        self._year = period.year_to_end()

    def take_annual_use(self, year: Period, kwh: int) -> None:
        """In place of the year that ends with the period."""
        self._year, self.annual_kwh = year, kwh

    @cached_property
    def annual_kwh(self) -> int:
        return whole(history.known_use(self._supply, self._year, self._last.metering, self._last.tariff.rules) or 0)

    @property
    def annual_use(self) -> Text:
        return text("Use in the year to {day}: {kwh} kWh.", day=self._year.last, kwh=self.annual_kwh)

    def doubt_annual_use(self) -> None:
        """For a price that more use in the year would change."""
        if self._last.metering == "meter" and (days := history.unknown_days(self._supply, self._year)):
            reason = text(
                "A rate depends on the year's use, but {first} to {last} has no meter data, so only {kwh} kWh is "
                "counted and the rate may be wrong. Enter a reading of {day} or earlier.",
                first=days.start,
                last=days.last,
                kwh=self.annual_kwh,
                day=days.start - DAY,
            )
            self._journal.warn("annual_use_incomplete", reason)

    @cached_property
    def _utilisation(self) -> tuple[str, Text]:
        if not history.has_full_year(self._supply, self._year):
            if self._supply.days.start <= self._year.start:
                self.doubt_annual_use()
            return "low", text("With under a year of history, the rates for low utilisation apply.")
        possible = history.kw_hours(self._supply, self._year)
        share = self.annual_kwh / possible if possible else Fraction()
        working = text(
            "Utilisation: {kwh} kWh ÷ {possible} kWh = {share}; the low rates apply up to 0.100.",
            kwh=self.annual_kwh,
            possible=whole(possible),
            share=rounded(share, 4),
        )
        return "low" if share <= LOW_UTILISATION else "high", working

    def figure(self, kind: str, day: date) -> Figure | None:
        figure = self._law.national.in_force(kind, day)
        if figure and figure.row:
            self._journal.figure_rows.add(figure.row)
        if figure and not figure.confirmed:
            reason = text(
                "The national figure “{name}” ({value}, from {day}) is not confirmed.",
                name=KINDS[kind].name,
                value=figure.value,
                day=figure.first,
            )
            self._journal.warn("national_figure_unconfirmed", reason)
        return figure

    def value(self, kind: str, day: date) -> Decimal:
        """A national figure or switch; 0 where the law had none."""
        figure = self.figure(kind, day)
        return figure.value if figure else Decimal(0)

    def national(self, kind: str, day: date, per: str) -> Price | None:
        figure = self.figure(kind, day)
        if figure is None:
            return None
        origin = text(
            "National figure: {name}, {value} {unit} ({source}).",
            name=KINDS[kind].name,
            value=price(figure.value),
            unit=KINDS[kind].unit,
            source=figure.source,
            figure_row=figure.row or 0,
        )
        return Price(price(figure.value), per, (origin,))

    def flat_capacity(self, segment: Segment) -> bool:
        small = groups.is_small(segment.tariff, segment.terms.group, segment.voltage, segment.kw)
        if not (small or segment.metering == "hours"):
            return False
        due = self.figure("flat_capacity_due", segment.days.start)
        return due is None or bool(due.value)

    def variable(self, segment: Segment, zone: str) -> Price | None:
        """The variable network rate, without the system rate."""
        found = self.rate(segment, "network_variable", zone)
        code = segment.terms.group
        factor = groups.variable_factor(segment.tariff, code)
        printed = any(code in row.groups for row in segment.tariff.rows(code, "network_variable"))
        if found and factor != 1 and not printed:
            return found.times(factor, text("Group {group} pays that rate × {factor}.", group=code, factor=factor))
        return found

    def quality_zoning(self, segment: Segment) -> Zoning | None:
        """The schedule of its own that the quality rate has for this customer, if any."""
        rows = segment.tariff.rows(segment.priced_group, "quality")
        for row in rows:
            if row.schedule and self._matches(row, segment, None, segment.terms.billing_months):
                schedule = segment.tariff.schedules[row.schedule]
                return Zoning(schedule, schedule.clock)
        return None

    def has_zoned_rows(self, segment: Segment, charge: str) -> bool:
        return any(row.zone and not row.schedule for row in segment.tariff.rows(segment.priced_group, charge))

    def rate(
        self, segment: Segment, charge: str, zone: str | None = None, billing_months: int | None = None
    ) -> Price | None:
        """None where the tariff has no such charge."""
        tariff, group = segment.tariff, segment.priced_group
        rows = tariff.rows(group, charge)
        if not rows and not (charge in _FOR_EVERY_GROUP and any(row.charge == charge for row in tariff.rates)):
            return None
        months = billing_months or segment.terms.billing_months
        row = next((row for row in rows if self._matches(row, segment, zone, months)), None)
        name = joined([_RATE_NAMES[charge], zone_name(zone)], " – ") if zone else _RATE_NAMES[charge]
        if row is None:
            raise self._no_rate(segment, name, rows)
        if row.rate is None:
            reason = text(
                "In tariff {tariff} the rate “{name}” of group {group} is unreadable. Enter it from a clear copy.",
                tariff=tariff.id,
                name=name,
                group=joined([group, *row.area], " "),
            )
            raise Parked("rate_unreadable", reason)
        if row.row:
            self._journal.rate_rows.add(row.row)
        return self._priced(segment, row, row.rate, name)

    def _priced(self, segment: Segment, row: Rate, value: Decimal, name: Text) -> Price:
        origin = text(
            "Tariff {tariff}, group {group}: {name}, {value} zł.",
            tariff=joined([segment.tariff.id, f"({row.clause})"], " ") if row.clause else segment.tariff.id,
            group=segment.priced_group,
            name=name,
            value=price(value),
            rate_row=row.row or 0,
        )
        found = Price(price(value), row.per, (origin,))
        if row.annual_kwh:
            found = replace(found, origin=(*found.origin, self.annual_use))
            if row.annual_kwh.below is not None or row.annual_kwh.end is not None:
                self.doubt_annual_use()
        if row.utilisation:
            found = replace(found, origin=(*found.origin, self._utilisation[1]))
        return found

    def _matches(self, row: Rate, segment: Segment, zone: str | None, billing_months: int) -> bool:
        return (
            (not row.area or segment.terms.area in row.area)
            and (row.zone is None or zone is None or row.zone == zone)
            and row.in_force(segment.days.start)
            and (row.voltage is None or row.voltage == segment.voltage)
            and (row.phases is None or row.phases == segment.terms.phases)
            and (not row.billing_months or billing_months in row.billing_months)
            and (row.flat_capacity is None or row.flat_capacity == self.flat_capacity(segment))
            and (row.annual_kwh is None or row.annual_kwh.holds(self.annual_kwh))
            and (row.utilisation is None or row.utilisation == self._utilisation[0])
        )

    def _no_rate(self, segment: Segment, name: Text, rows: tuple[Rate, ...]) -> Parked:
        terms = segment.terms
        if not terms.area and any(row.area for row in rows):
            return Parked("terms_incomplete", text("“{name}” depends on the area, which is not set.", name=name))
        if not terms.phases and any(row.phases for row in rows):
            return Parked("terms_incomplete", text("“{name}” depends on the phases, which are not set.", name=name))
        reason = text(
            "Tariff {tariff} has no rate “{name}” for group {group} on {day}, with periods of {months} month(s).",
            tariff=segment.tariff.id,
            name=name,
            group=joined(filter(None, [segment.priced_group, terms.area]), " "),
            day=segment.days.start,
            months=terms.billing_months,
        )
        return Parked("rate_missing", reason)
