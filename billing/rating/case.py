"""One contract and one period, with everything that its charges draw on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from billing.rating import segments, storage
from billing.rating.energy import Energy
from billing.rating.inputs import Law, Supply
from billing.rating.journal import Journal
from billing.rating.lines import Price
from billing.rating.prices import Prices
from billing.rating.sources import Sources
from common.periods import Period
from tariffs.spec import Tariff
from tariffs.zone_names import Spelling
from tariffs.zones import names_in_force


def _second_counts(tariff: Tariff) -> Iterator[frozenset[str]]:
    """The zones of rates that have a schedule of their own. A meter counts them beside the group's zones."""
    if not tariff.schedules:
        return
    for name in sorted({rate.schedule for rate in tariff.rates if rate.schedule}):
        zones = frozenset(tariff.schedules[name].names)
        # Registers of these names may be only a part of a longer schedule's.
        if not any(zones < frozenset(other.names) for other in tariff.schedules.values()):
            yield zones


class Case:
    def __init__(self, law: Law, supply: Supply, period: Period) -> None:
        supply = supply.during(period)
        self.segments = segments.cut(law, supply, period)
        if supply.registers.zoned:
            names = (names_in_force(segment.tariff, segment.terms.group) for segment in reversed(self.segments))
            supply = replace(supply, registers=supply.registers.spelt(Spelling(*names)))
        tariffs = {segment.tariff.id: segment.tariff for segment in self.segments}
        if counts := [zones for tariff in tariffs.values() for zones in _second_counts(tariff)]:
            supply = replace(supply, registers=supply.registers.also_counted_by(counts))
        self.law, self.supply, self.period = law, supply, period
        self.journal = Journal()
        self.prices = Prices(law, supply, period, self.segments[-1], self.journal)
        self.sources = Sources(supply, period, self.journal)
        self.energy = Energy(supply, self.segments, self.sources, self.prices, self.journal)
        self.reactive_prices: dict[segments.Segment, Price] = {}

    @cached_property
    def storage(self) -> storage.Storage | None:
        return storage.measure(self.supply, self.segments, self.sources, self.energy)
