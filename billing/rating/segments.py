"""A period cut into runs of days over which nothing that sets a price changes."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain

from billing.rating.inputs import Law, Supply, Terms
from common.findings import Parked
from common.periods import Period
from common.text import joined, text
from tariffs import groups
from tariffs.spec import ClauseKey, Metering, Tariff, Voltage
from tariffs.zones import Zoning

USUAL_TG_PHI0 = Decimal("0.4")
LOWEST_TG_PHI0 = Decimal("0.2")


@dataclass(frozen=True, eq=False)
class Segment:
    """Days of one calendar month under one set of terms and rates, with the group's defaults filled in."""

    days: Period
    terms: Terms
    tariff: Tariff
    fuse_a: Decimal | None

    @cached_property
    def kw(self) -> Decimal:
        return self.terms.kw(self.days.start)

    @cached_property
    def voltage(self) -> Voltage:
        return self.terms.voltage or groups.usual_voltage(self.tariff, self.terms.group)

    @cached_property
    def metering(self) -> Metering:
        return groups.metering(self.tariff, self.terms.group)

    @property
    def household(self) -> bool:
        return self.tariff.groups[self.terms.group].household

    @property
    def siren(self) -> bool:
        return self.terms.siren and self.metering == "hours"

    @property
    def tg_phi0(self) -> Decimal:
        agreed = self.terms.tg_phi0
        return USUAL_TG_PHI0 if agreed is None else min(max(agreed, LOWEST_TG_PHI0), USUAL_TG_PHI0)

    @cached_property
    def priced_group(self) -> str:
        """The group whose printed rates apply."""
        if not groups.borrows_rates(self.tariff, self.terms.group):
            return self.terms.group
        lender = groups.single_zone_group(
            self.tariff, voltage=self.voltage, kw=self.kw, fuse_a=self.fuse_a, area=self.terms.area
        )
        if lender is None:
            reason = text(
                "Group {group} takes the rates of a single-zone group, but {tariff} has none for {kw} kW at {voltage}.",
                group=self.terms.group,
                tariff=self.tariff.id,
                kw=self.kw,
                voltage=self.voltage,
            )
            raise Parked("group_missing", reason)
        return lender

    @cached_property
    def zoning(self) -> Zoning | None:
        name = self.tariff.groups[self.terms.group].schedule
        if not name:
            return None
        schedule = self.tariff.schedules[name]
        return Zoning(schedule, self.terms.zone_clock or schedule.clock, self.terms.free_days is not False)

    @property
    def checks_overrun(self) -> bool:
        if self.metering != "meter":
            return False
        usual = groups.checks_overrun(self.tariff, self.terms.group)
        return usual if self.terms.overrun is None else self.terms.overrun

    @property
    def reactive(self) -> str:
        if self.metering != "meter":
            return "none"
        return self.terms.reactive or groups.usual_reactive(self.tariff, self.terms.group, self.voltage)

    @property
    def has_energy_price(self) -> bool:
        return bool(self.tariff.rows(self.priced_group, "energy"))

    @property
    def sale(self) -> bool:
        return self.has_energy_price if self.terms.sale is None else self.terms.sale

    def clause(self, *keys: ClauseKey) -> str:
        return ", ".join(dict.fromkeys(self.tariff.clauses[key] for key in keys if self.tariff.clauses.get(key)))


def cut(law: Law, supply: Supply, period: Period) -> list[Segment]:
    segments = []
    new_fuse = {each.days.stop for each in supply.earlier_connections if each.fuse_a != supply.fuse_on(each.days.stop)}
    for era, terms in supply.eras(period):
        for days in era.split(chain(law.edges(terms.tariff), new_fuse)):
            tariff = law.tariff_on(terms.tariff, days.start)
            if terms.group not in tariff.groups:
                reason = text(
                    "Tariff {tariff} has no group {group}. Give the contract one of: {groups}.",
                    tariff=tariff.id,
                    group=terms.group,
                    groups=joined(tariff.groups),
                )
                raise Parked("group_missing", reason)
            segments.append(Segment(days, terms, tariff, supply.fuse_on(days.start)))
    return segments
