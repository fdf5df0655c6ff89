"""One contract and one period, with everything that its charges draw on."""

from functools import cached_property

from billing.rating import segments, storage
from billing.rating.energy import Energy
from billing.rating.inputs import Law, Supply
from billing.rating.journal import Journal
from billing.rating.prices import Prices
from billing.rating.sources import Sources
from common.periods import Period
from tariffs.spec import Tariff


def _rate_schedules(tariff: Tariff) -> list[str]:
    return sorted({rate.schedule for rate in tariff.rates if rate.schedule}) if tariff.schedules else []


class Case:
    def __init__(self, law: Law, supply: Supply, period: Period) -> None:
        self.law, self.supply, self.period = law, supply, period
        self.journal = Journal()
        self.segments = segments.cut(law, supply, period)
        self.prices = Prices(law, supply, period, self.segments[-1], self.journal)
        self.sources = Sources(supply, period, self.journal, self._second_counts())
        self.energy = Energy(supply, self.segments, self.sources, self.prices, self.journal)

    def _second_counts(self) -> list[frozenset[str]]:
        """The zones of rates that have a schedule of their own. A meter counts them beside the group's zones."""
        tariffs = {segment.tariff.id: segment.tariff for segment in self.segments}
        return [
            frozenset(tariff.schedules[name].names) for tariff in tariffs.values() for name in _rate_schedules(tariff)
        ]

    @cached_property
    def storage(self) -> storage.Storage | None:
        return storage.measure(self.supply, self.segments, self.sources, self.energy)
