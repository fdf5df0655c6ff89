"""Judges new and changed readings against their neighbours and their delivery point."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple, Protocol

from common.numbers import trimmed, whole
from common.periods import DAY, Period
from common.text import Text, text
from customers.metering import registers
from customers.metering.channels import unit_of
from customers.metering.plausibility.points import DRAWN, Point

# Use this many times above or below the usual is doubtful, once either is large enough to matter.
TIMES = 3
FROM_UNITS = 100
_SPANS_COMPARED = 6
_ESTIMATED = "estimated"


class State(Protocol):
    """A reading, whether it is stored, typed or in a file."""

    @property
    def value(self) -> Decimal: ...
    @property
    def method(self) -> str: ...
    @property
    def estimated_use(self) -> Decimal | None: ...


@dataclass(slots=True)
class Series:
    """One register of one meter, as it will be stored."""

    meter: registers.Meter
    register: str
    zone: str
    states: Mapping[date, State]
    # The days to judge, each with the value that it replaces.
    fresh: Mapping[date, Decimal | None] = field(default_factory=dict)

    def use(self, before: date, after: date) -> Decimal | None:
        """None after a fall, and where the multiplier changed between the two readings."""
        closing, meter = self.states[after], self.meter
        if closing.estimated_use is not None:
            return closing.estimated_use
        moved = registers.advance(meter, self.states[before].value, closing.value)
        if moved is None or (meter.changes and meter.change_within(Period.through(before + DAY, after))):
            return None
        return moved * meter.multiplier_on(after)

    def daily_uses(self, days: Sequence[date]) -> list[Decimal]:
        spans = pairwise(days[-_SPANS_COMPARED - 1 :])
        return [use / (after - before).days for before, after in spans if (use := self.use(before, after)) is not None]


class Kind(Enum):
    FUTURE = auto()
    REMOVED = auto()
    FALL = auto()
    POWER = auto()
    HIGH = auto()
    # Worth a glance from whoever is typing. Any large file has some, so an import passes over them.
    LOW = auto()
    INVOICED = auto()


class Doubt(NamedTuple):
    series: Series
    day: date
    kind: Kind
    # For a place that shows the reading beside it.
    reason: Text
    # For a fall, the days of the two readings.
    between: tuple[date, date] | None = None

    @property
    def in_full(self) -> Text:
        series = self.series
        return text(
            "Meter {meter}, {register}, {value} on {day}: {reason}",
            meter=series.meter.serial,
            register=registers.register_name(series.register, series.zone),
            value=series.states[self.day].value,
            day=self.day,
            reason=self.reason,
        )


def usual(daily: Sequence[Decimal], days: int) -> Decimal:
    """The median of the last daily uses, for so many days."""
    last = sorted(daily[-_SPANS_COMPARED:])
    return last[(len(last) - 1) // 2] * days


def doubts(point: Point, everything: Sequence[Series], today: date) -> Iterator[Doubt]:
    """`everything` is of one point. A series with no fresh day serves as the past of a meter that succeeded it."""
    judge = _Judge(point, everything)
    for series in everything:
        if not series.fresh:
            continue
        last, removed = max(series.fresh), series.meter.removed_on
        if last > today:
            yield Doubt(series, last, Kind.FUTURE, text("{day} is in the future. Is the date right?", day=last))
        if removed and last > removed:
            reason = text("Meter {meter} was removed on {day}.", meter=series.meter.serial, day=removed)
            yield Doubt(series, last, Kind.REMOVED, reason)
        yield from judge.maxima(series) if series.register == "max_demand" else judge.spans(series)
        for day, old in series.fresh.items():
            if old is not None and day <= point.invoiced_until and old != series.states[day].value:
                yield Doubt(series, day, Kind.INVOICED, text("It replaces {old} on a day that is invoiced.", old=old))
    yield from judge.zones_together()


class _Judge:
    def __init__(self, point: Point, everything: Sequence[Series]) -> None:
        self._point, self._everything, self._lowest = point, everything, point.lowest_limit()
        # By meter, register and span: the use of each zone that is within the limit by itself.
        self._zones: dict[tuple[str, str, date, date], list[tuple[Series, Decimal]]] = defaultdict(list)

    def maxima(self, series: Series) -> Iterator[Doubt]:
        for day in series.fresh:
            state = series.states[day]
            kw = state.value * series.meter.multiplier_on(day) if state.estimated_use is None else state.estimated_use
            if self._lowest is not None and kw > self._lowest:
                limit = self._point.limit(Period.through(day.replace(day=1), day))
                if limit is not None and kw > limit:
                    yield Doubt(series, day, Kind.POWER, self._point.too_much(trimmed(kw), limit))

    def spans(self, series: Series) -> Iterator[Doubt]:
        fresh, days = series.fresh, sorted(series.states)
        start = max(bisect_left(days, min(fresh)) - _SPANS_COMPARED - 1, 0)
        daily = [] if start else self._inherited(series, days[0])
        days, overtaken = _standing(series, days[start:])
        drawn = series.register in DRAWN
        for before, after in pairwise(days):
            use, length = series.use(before, after), (after - before).days
            if after in fresh or before in fresh:
                if use is None:
                    yield from _fall(series, before, after)
                elif drawn and (reason := self._beyond_limit(series, use, before, after)):
                    yield Doubt(series, after if after in fresh else before, Kind.POWER, reason)
                else:
                    if drawn and series.zone:
                        self._zones[series.meter.serial, series.register, before, after].append((series, use))
                    if after in fresh and daily and (doubt := _unusual(series, after, use, usual(daily, length))):
                        yield doubt
            if use is not None:
                daily.append(use / length)
        for real, estimate in overtaken.items():
            if real in fresh:
                reason = text("Lower than the estimate of {day}, which will be left out.", day=estimate)
                yield Doubt(series, real, Kind.LOW, reason)

    def zones_together(self) -> Iterator[Doubt]:
        for (_, _, before, after), zones in self._zones.items():
            series, total = max(zones, key=lambda zone: zone[1])[0], sum((use for _, use in zones), Decimal())
            if reason := self._beyond_limit(series, total, before, after):
                together = text("The zones are added up. {reason}", reason=reason)
                yield Doubt(series, after if after in series.fresh else before, Kind.POWER, together)

    def _beyond_limit(self, series: Series, use: Decimal, before: date, after: date) -> Text | None:
        hours = 24 * (after - before).days
        if self._lowest is None or use <= self._lowest * hours:
            return None
        limit = self._point.limit(Period.through(before + DAY, after))
        if limit is None or use <= limit * hours:
            return None
        return text(
            "The use is {use} {unit} in the {hours} hours up to {day}. {power}",
            use=trimmed(use, 3),
            unit=unit_of(series.register),
            hours=hours,
            day=after,
            power=self._point.too_much(trimmed(use / hours, 1), limit),
        )

    def _inherited(self, series: Series, first: date) -> list[Decimal]:
        """The last daily uses of the meter that this one succeeded."""
        earlier = [
            other
            for other in self._everything
            if other.register == series.register and other.zone == series.zone and other is not series
            if other.states and max(other.states) <= first and not other.meter.reserve
        ]
        if not earlier:
            return []
        latest = max(earlier, key=lambda other: max(other.states))
        return latest.daily_uses(sorted(latest.states))


def _standing(series: Series, days: list[date]) -> tuple[list[date], dict[date, date]]:
    """The days without estimates that give way to a lower real reading, and those estimates by that reading's day."""
    kept, overtaken, real = [], {}, None
    for day in reversed(days):
        state = series.states[day]
        if state.method != _ESTIMATED:
            real = day
        elif (
            real and day != days[0] and registers.advance(series.meter, state.value, series.states[real].value) is None
        ):
            overtaken[real] = day
            continue
        kept.append(day)
    return kept[::-1], overtaken


def _fall(series: Series, before: date, after: date) -> Iterator[Doubt]:
    if registers.advance(series.meter, series.states[before].value, series.states[after].value) is not None:
        return
    if after in series.fresh:
        yield Doubt(series, after, Kind.FALL, text("Lower than the previous reading."), (before, after))
    else:
        reason = text("Higher than the reading of {day}. Is it the same meter?", day=after)
        yield Doubt(series, before, Kind.FALL, reason, (before, after))


def _unusual(series: Series, day: date, use: Decimal, expected: Decimal) -> Doubt | None:
    if use >= FROM_UNITS and use > TIMES * expected:
        kind = Kind.HIGH
    elif not use and expected >= 1 and series.register == "active_import":
        return Doubt(series, day, Kind.LOW, text("No use since the previous reading."))
    elif expected >= FROM_UNITS and expected > TIMES * use:
        kind = Kind.LOW
    else:
        return None
    reason = text("About {usual} {unit} is usual.", usual=whole(expected), unit=unit_of(series.register))
    return Doubt(series, day, kind, reason)
