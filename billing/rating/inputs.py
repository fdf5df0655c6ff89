"""What rating is given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from common.findings import Parked
from common.periods import Period
from common.text import text
from customers.metering.filling import Filled
from customers.metering.registers import Meter, Registers
from customers.metering.series import Profile
from tariffs.national import National
from tariffs.spec import Clock, Tariff, Voltage


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """A contract's terms from `start`. None stands for the group's default."""

    start: date
    tariff: str
    group: str
    contracted_kw: Decimal
    monthly_kw: tuple[Decimal, ...] = ()
    area: str = ""
    voltage: Voltage | None = None
    phases: int | None = None
    billing_months: int = 1
    reactive: str | None = None
    tg_phi0: Decimal | None = None
    overrun: bool | None = None
    zone_clock: Clock | None = None
    free_days: bool | None = None
    loss_active_pct: Decimal | None = None
    loss_reactive_pct: Decimal | None = None
    power_reduced: bool = False
    sale: bool | None = None
    hours_per_month: Decimal | None = None
    siren: bool = False
    prosumer: bool = False
    storage: str | None = None
    relief_pct: Decimal | None = None
    prepaid: bool = False
    generator: bool = False
    subscriptions: int | None = None
    security_factor: Decimal | None = None
    cluster_share_pct: Decimal | None = None

    def kw(self, day: date) -> Decimal:
        return self.monthly_kw[day.month - 1] if self.monthly_kw else self.contracted_kw

    @property
    def highest_kw(self) -> Decimal:
        return max(self.monthly_kw, default=self.contracted_kw)


@dataclass(frozen=True, slots=True)
class Connection:
    """The fuse and the connection power that a point had on some days."""

    days: Period
    fuse_a: Decimal | None
    kw: Decimal | None


@dataclass(frozen=True, slots=True)
class Hours:
    """Whole hours, numbered as in `common.calendar`, with why they are special."""

    hours: range
    reason: str
    # An overrun that the operator ordered is free even beyond the customer's joint power.
    ordered: bool = False


@dataclass(frozen=True, kw_only=True)
class Supply:
    """One contract at one delivery point, with its meter data."""

    ppe: str
    days: Period
    terms: tuple[Terms, ...]
    registers: Registers = field(default_factory=Registers)
    profile: Profile = field(default_factory=Profile)
    filled: tuple[Filled, ...] = ()
    # Also those that have no readings, because only their profile is collected.
    meters: tuple[Meter, ...] = ()
    # Use before this day was an earlier occupant's, and is no part of the annual use.
    customer_since: date | None = None
    # The last day that a previous system billed.
    billed_until: date | None = None
    fuse_a: Decimal | None = None
    connection_kw: Decimal | None = None
    # What the point had before those two, oldest first.
    earlier_connections: tuple[Connection, ...] = ()
    agreed_kwh: Mapping[date, Decimal] = field(default_factory=dict)
    # By charge and month: what a customer with customers or generation of its own declares as that charge's base.
    declared_kwh: Mapping[tuple[str, date], Decimal] = field(default_factory=dict)
    excused: tuple[Hours, ...] = ()
    insecure: tuple[Hours, ...] = ()
    # Other points: merged for capacity classes; behind the same summing meter; of the same customer.
    merged: tuple["Supply", ...] = ()
    summed: tuple["Supply", ...] = ()
    siblings: tuple["Supply", ...] = ()

    def terms_on(self, day: date) -> Terms:
        return next((terms for terms in reversed(self.terms) if terms.start <= day), self.terms[0])

    def fuse_on(self, day: date) -> Decimal | None:
        return next((each.fuse_a for each in self.earlier_connections if day in each.days), self.fuse_a)

    def during(self, period: Period) -> "Supply":
        """With the period's highest connection power, and only those linked points that bear on the period."""
        if not (self.earlier_connections or self.merged or self.summed):
            return self
        powers = [each.kw for each in self.earlier_connections if each.days & period]
        if period.gaps(each.days for each in self.earlier_connections):
            powers.append(self.connection_kw)
        return replace(
            self,
            connection_kw=None if None in powers else max(filter(None, powers), default=None),
            merged=tuple(other for other in self.merged if other.days & period),
            summed=tuple(other for other in self.summed if other.days & period),
        )

    def eras(self, period: Period) -> list[tuple[Period, Terms]]:
        """The period cut by calendar month and by terms."""
        starts = [terms.start for terms in self.terms]
        return [(part, self.terms_on(part.start)) for month in period.by_month() for part in month.split(starts)]


class Law:
    """The tariffs in use and the national figures."""

    def __init__(self, tariffs: Iterable[Tariff], national: National) -> None:
        self.tariffs = {tariff.id: tariff for tariff in tariffs}
        self.national = national
        self._successor = {tariff.replaces: tariff for tariff in self.tariffs.values() if tariff.replaces}
        self._edges: dict[str, frozenset[date]] = {}

    def succession(self, code: str) -> list[Tariff]:
        """A tariff and those that replaced it, oldest first."""
        line = [self.tariffs[code]] if code in self.tariffs else []
        while line and (later := self._successor.get(line[-1].id)) and all(later.id != seen.id for seen in line):
            line.append(later)
        return line

    def tariff_on(self, code: str, day: date) -> Tariff:
        line = self.succession(code)
        if not line:
            raise Parked("tariff_missing", text("Tariff {tariff} is not active.", tariff=code))
        tariff = next((tariff for tariff in reversed(line) if tariff.valid_from <= day), line[0])
        if day not in tariff.validity:
            reason = text(
                "No tariff covers {day}: {tariff} is valid from {first} to {last}.",
                day=day,
                tariff=tariff.id,
                first=tariff.valid_from,
                last=tariff.valid_to,
            )
            raise Parked("tariff_missing", reason)
        return tariff

    def edges(self, code: str) -> frozenset[date]:
        """The days on which a price may change for a contract under this tariff."""
        if code not in self._edges:
            days = set(self.national.edges)
            for tariff in self.succession(code):
                days.update((tariff.validity.start, tariff.validity.stop))
                days.update(rate.start for rate in tariff.rates if rate.start)
                days.update(Period.through(rate.end, rate.end).stop for rate in tariff.rates if rate.end)
            self._edges[code] = frozenset(days)
        return self._edges[code]
