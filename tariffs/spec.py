"""A tariff as plain immutable data: the shape of the tariff file, and what rating reads."""

import re
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StrictBool, StrictInt

from common.calendar import DayType
from common.periods import YEARS, Period
from common.text import Refusal, printable, text
from tariffs.feespec import Bonuses, Connections, Illegal, Services
from tariffs.shapes import Code, Figure, Note, OneOrMany, Words
from tariffs.shapes import Part as Part
from tariffs.shapes import Voltage as Voltage

ALL_DAY = "all_day"

Clock = Literal["local", "winter"]
Per = Literal["kWh", "MWh", "month", "kW/month", "MW/month"]
Metering = Literal["meter", "hours", "agreed"]
RateCharge = Literal[
    "network_fixed", "network_variable", "system", "quality", "transitional", "subscription", "energy", "sale_fixed"
]
ClauseKey = Literal[
    "network_fixed", "network_variable", "quality", "transitional", "subscription", "energy", "sale_fixed", "oze",
    "cogeneration", "capacity", "capacity_flat", "reduction_surcharge", "direct_line", "overrun", "reactive_inductive",
    "reactive_capacitive", "losses", "unmetered", "siren", "storage", "prosumer", "cluster", "security", "group_change",
    "corrections", "faulty_meter",
]  # fmt: skip


def hours_of(span: str) -> list[int]:
    """The hours of one calendar day in a span such as "06-13" or "22-06"."""
    found = re.fullmatch(r"\s*(\d\d?)(?::00)?\s*[-–]\s*(\d\d?)(?::00)?\s*", span)
    if not found or int(found[1]) > 23 or int(found[2]) > 24 or int(found[1]) == int(found[2]):
        raise ValueError(
            Refusal(text("“{value}” is not a span of whole hours such as 06-13.", value=printable(span[:60])))
        )
    start, stop = int(found[1]), int(found[2])
    return list(range(start, stop)) if start < stop else [*range(start, 24), *range(stop)]


def _span(span: str) -> str:
    hours_of(span)
    return span


def _plausible(day: date) -> date:
    if day.year not in YEARS:
        raise ValueError(Refusal(text("The year {year} cannot be right.", year=str(day.year))))
    return day


Day = Annotated[date, AfterValidator(_plausible)]
Months = Annotated[tuple[Annotated[StrictInt, Field(ge=1, le=12)], ...], OneOrMany]
Codes = Annotated[tuple[Code, ...], OneOrMany]


class Band(Part):
    """A range of annual use. `below` and `above` exclude their edge; `from` and `to` include it."""

    below: Figure | None = None
    start: Figure | None = Field(None, alias="from")
    end: Figure | None = Field(None, alias="to")
    above: Figure | None = None

    def holds(self, kwh: int | Decimal) -> bool:
        return (
            (self.below is None or kwh < self.below)
            and (self.start is None or kwh >= self.start)
            and (self.end is None or kwh <= self.end)
            and (self.above is None or kwh > self.above)
        )


class Rate(Part):
    """One printed figure and the customers it is for. An empty selector matches everyone."""

    charge: RateCharge
    groups: Codes = ()
    area: Codes = ()
    zone: Code | None = None
    schedule: Code | None = None
    months: Months = ()
    start: Day | None = Field(None, alias="from")
    end: Day | None = Field(None, alias="to")
    voltage: Voltage | None = None
    phases: Literal[1, 3] | None = None
    billing_months: Months = ()
    annual_kwh: Band | None = None
    utilisation: Literal["low", "high"] | None = None
    flat_capacity: StrictBool | None = None
    rate: Figure | None = None
    per: Per
    unreadable: StrictBool = False
    printed: Words = ""
    clause: Words = ""
    note: Note = ""
    # The stored row that this was read from. It is no part of the file.
    row: int | None = Field(None, exclude=True)

    def in_force(self, day: date) -> bool:
        return (
            (self.start is None or self.start <= day)
            and (self.end is None or day <= self.end)
            and (not self.months or day.month in self.months)
        )


class ZoneHours(Part):
    zone: Code
    hours: Annotated[tuple[Annotated[str, AfterValidator(_span)], ...], OneOrMany, Field(min_length=1)]
    months: Months = ()
    days: Annotated[tuple[DayType, ...], OneOrMany] = ()

    def covers(self, month: int, kind: DayType) -> list[int]:
        if (self.months and month not in self.months) or (self.days and kind not in self.days):
            return []
        return [hour for span in self.hours for hour in hours_of(span)]


class Schedule(Part):
    clock: Clock = "winter"
    zones: tuple[ZoneHours, ...] = ()
    otherwise: Code | None = None
    clause: Words = ""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(row.zone for row in self.zones), *filter(None, [self.otherwise])]))

    def day(self, month: int, kind: DayType) -> list[str | None]:
        """The zone of each of a day's 24 hours."""
        zones = [self.otherwise] * 24
        for row in self.zones:
            for hour in row.covers(month, kind):
                zones[hour] = row.zone
        return zones


class Group(Part):
    """A tariff group. What is left as None follows from the group's code, see `tariffs.groups`."""

    name: Words = ""
    voltage: Voltage | None = None
    household: StrictBool = False
    schedule: Code | None = None
    areas: Codes = ()
    above_kw: Figure | None = None
    max_kw: Figure | None = None
    above_fuse_a: Figure | None = None
    max_fuse_a: Figure | None = None
    billing_months: Months = ()
    metering: Metering | None = None
    special: StrictBool | None = None
    binding: StrictBool | None = None
    variable_factor: Figure | None = None
    overrun: StrictBool | None = None
    reactive: Literal["none", "whole_day", "by_zone"] | None = None
    clause: Words = ""


class Area(Part):
    name: Words = ""
    municipalities: tuple[Words, ...] = ()


class Rules(Part):
    """The methods in which tariffs differ. The defaults are those of the regulation of 2026."""

    vat_rounding: Literal["total", "line"] = "total"
    month_digits: Annotated[StrictInt, Field(ge=0, le=6)] = 4
    levies_by_zone: StrictBool = False
    subscription_per: Literal["meter", "connection"] = "meter"
    reduction_pct: Figure = Decimal(10)
    siren_energy: Literal["lump", "hours"] = "lump"
    siren_kwh: Figure = Decimal(1)
    overrun_hours: Annotated[StrictInt, Field(ge=0, le=9000)] = 10
    overrun_maximum_times: Figure = Decimal(10)
    overrun_rate_times: Figure = Decimal(1)
    overrun_span: Literal["month", "period"] = "month"
    overrun_prorated: StrictBool = False
    overrun_joint: StrictBool = True
    reactive_price: Literal["reference", "variable_rate"] = "reference"
    reactive_rate_times: Figure = Decimal(2)
    reference_price: Figure | None = None
    reactive_k: dict[Voltage, Figure] = {}
    reactive_loss_base: Literal["reactive", "active"] = "reactive"
    usual_loss_active_pct: Figure | None = None
    usual_loss_reactive_pct: Figure | None = None
    corrects_undercharges: StrictBool = True

    def k(self, voltage: Voltage) -> Decimal:
        return self.reactive_k.get(voltage, {"nN": Decimal(3), "SN": Decimal(1), "WN": Decimal("0.5")}[voltage])


class Tariff(Part):
    id: Code
    name: Words
    valid_from: Day
    valid_to: Day
    replaces: Code | None = None
    approved_on: Day | None = None
    decision: Words = ""
    note: Note = ""
    rates: tuple[Rate, ...]
    rules: Rules = Field(default_factory=Rules)
    clauses: dict[ClauseKey, Words] = {}
    groups: dict[Code, Group]
    schedules: dict[Code, Schedule] = {}
    areas: dict[Code, Area] = {}
    bonuses: Bonuses = Field(default_factory=Bonuses)
    services: Services = Field(default_factory=Services)
    connections: Connections = Field(default_factory=Connections)
    illegal: Illegal = Field(default_factory=Illegal)

    @cached_property
    def validity(self) -> Period:
        return Period.through(self.valid_from, self.valid_to)

    @cached_property
    def _rows(self) -> dict[tuple[str, str], tuple[Rate, ...]]:
        return {}

    def rows(self, group: str, charge: str) -> tuple[Rate, ...]:
        """The rates of one charge that are open to a group."""
        if (group, charge) not in self._rows:
            self._rows[group, charge] = tuple(
                rate for rate in self.rates if rate.charge == charge and (not rate.groups or group in rate.groups)
            )
        return self._rows[group, charge]

    def zones(self, group: str) -> tuple[str, ...]:
        schedule = self.groups[group].schedule
        return self.schedules[schedule].names if schedule else (ALL_DAY,)
