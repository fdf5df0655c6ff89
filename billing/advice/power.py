"""The contracted power that would have cost least.

Between the powers at which some rate jumps, the year's cost is convex: fixed charges rise in a line, and overruns
fall ever more slowly. So each such stretch is searched by bisection, and its best power is then rated in full.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from statistics import median_high

from billing.advice import choice
from billing.advice.year import ZERO, Cost, Year, by_charge
from billing.rating import history, monthly, overrun
from billing.rating.case import Case
from billing.rating.inputs import Terms
from billing.rating.prices import LOW_UTILISATION
from common.findings import Parked
from common.numbers import rounded, whole
from common.text import Text, text
from customers.metering import series
from tariffs import groups
from tariffs.groups import FLAT_CAPACITY_KW

SURCHARGE = "reduction_surcharge"
# By how much a usual month's peak may exceed an advised power. With no such limit, a 100 kW plant would be told to
# contract 16 kW: overruns can cost less than the flat capacity fee saves, but no operator would agree to it.
TOLERATED_PCT = 10
# A peak up to this many times a limit might be cut down to it.
WITHIN_REACH = Fraction(5, 4)
_ON_POWER = (monthly.network_fixed, monthly.reduction_surcharge, monthly.transitional, overrun.overrun)


@dataclass(frozen=True)
class Peak:
    kw: Fraction
    # The median of the months' peaks.
    usual: Fraction
    # The coarsest data of any month: "quarters", "hours" or "maxima".
    source: str

    @property
    def shown(self) -> Decimal:
        return rounded(self.kw, 1)


class Stretch:
    """Whole kW in one group, over which only the charges on power change."""

    def __init__(self, year: Year, group: str, powers: range, peak: Peak, fuse_a: Decimal | None) -> None:
        self.year, self.group, self.powers, self.fuse_a = year, group, powers, fuse_a
        self._parts: dict[int, tuple[Decimal, Decimal]] = {}
        # Above the peak there is no overrun left to save.
        self._worth = range(powers.start, max(min(powers[-1], ceil(peak.kw)), powers.start) + 1)
        # Lowering brings the surcharge, so the present power is a jump of its own.
        self.lowered = powers.start < year.kw
        present = group == year.terms.group and year.kw == powers.start and not year.terms.monthly_kw
        anchor = powers.start if present else self._cheapest(ahead=False)
        self._rest = self.cost(anchor).total - self._part(anchor)[0]

    def terms(self, kw: int) -> Terms:
        terms = choice.terms_in(self.year, self.group)
        return replace(
            terms, contracted_kw=Decimal(kw), monthly_kw=(), power_reduced=terms.power_reduced or self.lowered
        )

    def cost(self, kw: int) -> Cost:
        return self.year.cost(self.terms(kw), self.fuse_a)

    def total(self, kw: int, *, ahead: bool = False) -> Decimal:
        """`ahead` is for a power ordered for the next year, which bears no surcharge."""
        return self._rest + self._part(kw)[ahead]

    def best(self, *, ahead: bool = False) -> "Option":
        kw = self._cheapest(ahead=ahead)
        return Option(self, kw, self.total(kw, ahead=ahead))

    @property
    def tried(self) -> set[int]:
        return set(self._parts)

    def _cheapest(self, *, ahead: bool) -> int:
        """Of equal costs, the highest power, which overruns least."""

        def rises(kw: int) -> bool:
            return self._part(kw + 1)[ahead] > self._part(kw)[ahead]

        # The answer is seldom far below the peak, so gallop down from there.
        low, high, step = self._worth.start, self._worth[-1], 1
        while high - step >= low and rises(high - step):
            high, step = high - step, step * 4
        left = range(max(low, high - step + 1), high)
        return left.start + bisect_left(left, True, key=rises)

    def _part(self, kw: int) -> tuple[Decimal, Decimal]:
        if kw not in self._parts:
            year = self.year
            sums = by_charge(year.lines(year.under(self.terms(kw), self.fuse_a), _ON_POWER, year.months))
            total = sum(sums.values(), ZERO)
            self._parts[kw] = total, total - sums.get(SURCHARGE, ZERO)
        return self._parts[kw]


@dataclass(frozen=True)
class Option:
    stretch: Stretch
    kw: int
    total: Decimal

    @property
    def group(self) -> str:
        return self.stretch.group

    @property
    def cost(self) -> Cost:
        return self.stretch.cost(self.kw)


@dataclass(frozen=True)
class Power:
    peak: Peak
    stretches: list[Stretch]
    unpriced: list[Text]
    # Each is None unless it beats the present terms: a change now, an order for the next year, another group.
    now: Option | None
    ahead: Option | None
    elsewhere: Option | None


def advise(year: Year) -> Power | Text:
    """Or why the data supports no advice."""
    if year.supply.summed:
        return text("Power is checked together with other points behind a summing meter, so it is not advised alone.")
    peak = _peak(year)
    if peak is None:
        return text(
            "Some months have neither a load profile nor a reading of the maximum power, "
            "so nothing shows what power is needed."
        )
    stretches, unpriced = [], []
    for group in choice.peers(year):
        fuse_a = _smaller_fuse(year, group, peak)
        for powers in _ranges(year, group, peak, fuse_a):
            try:
                stretches.append(Stretch(year, group, powers, peak, fuse_a))
            except Parked as parked:
                if powers.start <= ceil(peak.kw) <= powers[-1] or (group == year.terms.group and powers[0] < peak.kw):
                    unpriced.append(
                        text(
                            "{group} from {first} to {last} kW is not priced. {reason}",
                            group=group,
                            first=powers.start,
                            last=powers[-1],
                            reason=parked.finding.reason,
                        )
                    )
    own = [each for each in stretches if each.group == year.terms.group]
    present = year.present
    now = _below(present.total, [each.best() for each in own])
    ahead = _below(present.total - present.of(SURCHARGE), [each.best(ahead=True) for each in own])
    others = [each.best() for each in stretches if each not in own]
    elsewhere = _below(now.total if now else present.total, others)
    return Power(peak, stretches, unpriced, now, ahead if ahead and ahead.stretch.lowered else None, elsewhere)


def within_reach(year: Year, peak: Peak) -> Cost | None:
    """The cheapest terms at a limit that the load just misses. Overruns stay in, so cutting it saves at least this."""
    costs = []
    for code in choice.peers(year):
        group, limits = year.tariff.groups[code], set()
        if group.max_kw:
            limits.add(group.max_kw)
        if FLAT_CAPACITY_KW + 1 in _jumps(year, code):
            limits.add(Decimal(FLAT_CAPACITY_KW))
        for kw in limits:
            if kw < year.kw and Fraction(kw) < peak.kw <= Fraction(kw) * WITHIN_REACH and _qualifies(year, code, kw):
                terms = replace(choice.terms_in(year, code), contracted_kw=kw, monthly_kw=(), power_reduced=True)
                with suppress(Parked):
                    costs.append(year.cost(terms))
    return min(costs, key=lambda cost: cost.total, default=None)


def _below(total: Decimal, options: list[Option]) -> Option | None:
    return min((each for each in options if each.total < total), key=lambda each: (each.total, -each.kw), default=None)


def _peak(year: Year) -> Peak | None:
    supply, peaks, sources = year.under(year.terms), [], set()
    for month in year.months:
        if supply.profile.covers("active_import", month):
            slots = supply.profile.slots("active_import", month)
            kw = Fraction(int(series.power(slots).max()), series.SCALE)
            sources.add("hours" if (slots == series.SAME_HOUR).any() else "quarters")
        elif maxima := supply.registers.maxima(month):
            kw = Fraction(max(reading.peak for reading in maxima))
            sources.add("maxima")
        else:
            return None
        case = Case(year.law, supply, month)
        peaks.append(kw * case.energy.loss_factor(case.segments[0]))
    return Peak(
        max(peaks), median_high(peaks), next(source for source in ("maxima", "hours", "quarters") if source in sources)
    )


def _smaller_fuse(year: Year, code: str, peak: Peak) -> Decimal | None:
    """The fuse that another group demands, if the point has a larger one and its load fits that group."""
    group, fuse_a = year.tariff.groups[code], year.supply.fuse_a
    if code == year.terms.group or not (fuse_a and group.max_fuse_a and group.max_kw):
        return None
    return group.max_fuse_a if fuse_a > group.max_fuse_a and peak.kw <= group.max_kw else None


def _ranges(year: Year, group: str, peak: Peak, fuse_a: Decimal | None) -> list[range]:
    segment, supply = year.segment(choice.terms_in(year, group)), year.supply
    # Where overruns are not charged, any power would look free. It must still cover the load.
    lowest = max(ceil(peak.usual * 100 / (100 + TOLERATED_PCT) if segment.checks_overrun else peak.kw), 1)
    if segment.checks_overrun and group == year.terms.group:
        lowest = min(lowest, max(ceil(year.kw), 1))
    highest = floor(supply.connection_kw) if supply.connection_kw else max(ceil(peak.kw), ceil(year.kw))
    starts = {lowest, highest + 1, *(kw for kw in _jumps(year, group) if lowest < kw <= highest)}

    found = [range(start, stop) for start, stop in pairwise(sorted(starts)) if _qualifies(year, group, start, fuse_a)]
    return found if lowest <= highest else []


def _qualifies(year: Year, group: str, kw: Decimal | int, fuse_a: Decimal | None = None) -> bool:
    voltage, fuse_a = year.segment(year.terms).voltage, fuse_a or year.supply.fuse_a
    return not groups.objection(
        year.tariff, group, voltage=voltage, kw=Decimal(kw), fuse_a=fuse_a, area=year.terms.area
    )


def _jumps(year: Year, code: str) -> set[int]:
    """The first whole kW after each limit."""
    tariff, segment = year.tariff, year.segment(choice.terms_in(year, code))
    bounded = tariff.groups.values() if groups.borrows_rates(tariff, code) else [tariff.groups[code]]
    jumps = {floor(limit) + 1 for group in bounded for limit in (group.above_kw, group.max_kw) if limit is not None}
    jumps.add(ceil(year.kw))
    if segment.voltage == "nN" and not segment.household and year.law.national.find("capacity", year.day):
        jumps.add(FLAT_CAPACITY_KW + 1)
    if any(rate.utilisation and code in (rate.groups or [code]) for rate in tariff.rates):
        kwh = whole(history.metered(year.supply, year.span)[0])
        jumps.add(ceil(kwh / LOW_UTILISATION / (year.span.days * 24)))
    return jumps
