"""Billed energy: exact quantities scaled by losses, then whole kWh for each zone."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Literal, TypeAlias

from billing.rating import history
from billing.rating.inputs import Supply
from billing.rating.journal import Journal
from billing.rating.prices import Prices
from billing.rating.segments import Segment
from billing.rating.sources import BALANCED, Sources, more_than_taken
from common.numbers import trimmed, whole
from common.text import text
from tariffs.spec import ALL_DAY
from tariffs.zones import Zoning

# What a charge counts: all that the meter took; what the customer consumed; and the latter less cluster reliefs.
Basis = Literal["drawn", "consumed", "network", "quality", "levies"]
Recipe: TypeAlias = tuple[tuple[str, Fraction], ...]
ByZone: TypeAlias = dict[Segment, dict[str, int]]

AGREED = "agreed"
_ONE = Fraction(1)
# Above this share of renewables in a cluster's use, this percentage of the cluster's energy is charged.
_CLUSTER_STEPS = ((90, 80), (80, 85), (70, 90), (60, 95))


def running_whole(exact: Mapping[Segment, Mapping[str, Fraction]]) -> ByZone:
    """Rounds each zone's running total, so that the parts of a period add up to its rounded whole."""
    so_far: dict[str, Fraction] = {}
    result: ByZone = {}
    for segment, zones in exact.items():
        result[segment] = {}
        for zone, kwh in zones.items():
            before = whole(so_far.get(zone, 0))
            so_far[zone] = so_far[zone] + kwh if zone in so_far else kwh
            result[segment][zone] = whole(so_far[zone]) - before
    return result


def own_zones(segment: Segment) -> Zoning | None:
    return segment.zoning


class Energy:
    def __init__(
        self, supply: Supply, segments: Sequence[Segment], sources: Sources, prices: Prices, journal: Journal
    ) -> None:
        self._supply, self._segments = supply, segments
        self._sources, self._prices, self._journal = sources, prices, journal
        self._whole: dict[tuple[tuple[Recipe, Zoning | None], ...], ByZone] = {}
        self._factors: dict[Segment, Fraction] = {}

    def whole(self, basis: Basis, zoning: Callable[[Segment], Zoning | None] = own_zones) -> ByZone:
        plan = tuple((self._recipe(segment, basis), zoning(segment)) for segment in self._segments)
        # Hashing a zoning goes through its whole schedule.
        if (found := self._whole.get(plan)) is None:
            exact = {segment: self.exact(segment, *step) for segment, step in zip(self._segments, plan, strict=True)}
            found = self._whole[plan] = running_whole(exact)
        return found

    def exact(self, segment: Segment, recipe: Recipe, zoning: Zoning | None) -> dict[str, Fraction]:
        total: dict[str, Fraction] = defaultdict(Fraction)
        for channel, share in recipe:
            if channel == AGREED:
                return self._agreed(segment, zoning)
            factor = share * self.loss_factor(segment)
            for zone, kwh in self._sources.by_zone(channel, segment.days, zoning).items():
                total[zone] += kwh * factor
        if len(recipe) > 1 and min(total.values()) < 0:
            raise more_than_taken(recipe[-1][0])
        if recipe and recipe[0][0] in ("active_import", BALANCED) and (idle := self._idle_losses(segment)):
            return self._by_hours(segment, idle, zoning)
        return total

    def consumed_channel(self, segment: Segment) -> str | None:
        """Where the customer's consumption is measured. Pure storage has none."""
        if segment.metering != "meter":
            return AGREED
        if segment.terms.storage:
            return "other_use" if self._sources.exists("other_use", segment.days) else None
        if segment.terms.prosumer:
            self._journal.note(text("Energy is balanced hour by hour: taken less fed in, if positive."))
            return BALANCED
        return "active_import"

    def loss_factor(self, segment: Segment) -> Fraction:
        """A loss register replaces the contract's percentage, and takes its sign."""
        if segment not in self._factors:
            pct = Fraction(segment.terms.loss_active_pct or 0)
            if segment.metering == "meter" and self._sources.exists("loss_active", segment.days):
                taken = self._sources.total("active_import", segment.days, segment.zoning)
                lost = self._sources.total("loss_active", segment.days)
                pct = (-100 if pct < 0 else 100) * lost / taken if taken else Fraction()
            if pct < -100:
                raise more_than_taken("loss_active")
            if pct:
                self._journal.note(text("Active energy and power include losses of {pct}%.", pct=trimmed(pct, 4)))
            self._factors[segment] = 1 + pct / 100
        return self._factors[segment]

    def _idle_losses(self, segment: Segment) -> Fraction:
        """A transformer loses energy even when nothing is taken, and no percentage can express that."""
        if (segment.terms.loss_active_pct or 0) < 0 or not self._sources.exists("loss_active", segment.days):
            return Fraction()
        if self._sources.total("active_import", segment.days, segment.zoning):
            return Fraction()
        return self._sources.total("loss_active", segment.days)

    def _agreed(self, segment: Segment, zoning: Zoning | None) -> dict[str, Fraction]:
        kwh = history.unmetered(self._supply, segment.days, segment.terms, segment.metering, segment.tariff.rules)
        self._journal.note(text("There is no meter: the energy is as agreed in the contract."))
        return self._by_hours(segment, kwh, zoning)

    def _by_hours(self, segment: Segment, kwh: Fraction, zoning: Zoning | None) -> dict[str, Fraction]:
        if zoning is None:
            return {ALL_DAY: kwh}
        index = zoning.index(segment.days)
        self._journal.note(text("Energy that is not metered by zone is shared among zones by their hours."))
        return {zone: kwh * int((index == n).sum()) / len(index) for n, zone in enumerate(zoning.schedule.names)}

    def _recipe(self, segment: Segment, basis: Basis) -> Recipe:
        if basis == "drawn":
            return ((AGREED if segment.metering != "meter" else "active_import", _ONE),)
        if basis == "quality" and segment.terms.generator:
            self._journal.note(text("A generator pays the quality rate on its own use."))
            return (("own_use", _ONE),)
        channel = self.consumed_channel(segment)
        if channel is None:
            return ()
        relief = self._cluster_relief(segment, basis) if channel != AGREED else 0
        return ((channel, _ONE), ("cluster_energy", -Fraction(relief))) if relief else ((channel, _ONE),)

    def _cluster_relief(self, segment: Segment, basis: Basis) -> Fraction:
        """The share of the cluster's own renewable energy that a charge leaves out."""
        share = segment.terms.cluster_share_pct
        if share is None or basis == "consumed" or not self._prices.value("cluster_relief_due", segment.days.start):
            return Fraction()
        charged = 75 if share >= 100 else next((pct for above, pct in _CLUSTER_STEPS if share > above), 100)
        self._journal.note(
            text(
                "The cluster's renewable energy bears no OZE or cogeneration fee, "
                "and {pct}% of it bears the variable and quality rates.",
                pct=charged,
            )
        )
        return _ONE if basis == "levies" else Fraction(100 - charged, 100)
