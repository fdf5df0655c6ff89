"""Which moments of a point's breaks lie beyond the permitted time. Pure; moments are seconds since 1970."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeAlias

from common.calendar import WARSAW, first_hour
from common.periods import DAY

Span: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Break:
    key: int
    span: Span
    planned: bool


@dataclass(frozen=True)
class Limit:
    single: int
    yearly: int


@dataclass(frozen=True)
class Count:
    """How one break counts."""

    # The time without supply that no earlier break already holds, and the part of it beyond a limit.
    own: list[Span]
    excess: list[Span]
    # The whole stretch, with the breaks of its kind that overlap or adjoin it.
    stretch: Span
    # For each year that it touches, that year's breaks of its kind up to its end.
    totals: dict[int, int]


def merged(spans: Iterable[Span]) -> list[Span]:
    found: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


def without(spans: Iterable[Span], taken: Iterable[Span]) -> list[Span]:
    left = merged(spans)
    for first, last in merged(taken):
        left = merged(part for start, end in left for part in ((start, min(end, first)), (max(start, last), end)))
    return left


def shared(spans: Sequence[Span], others: Iterable[Span]) -> list[Span]:
    return without(spans, without(spans, others))


def total(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def after_first(spans: Iterable[Span], seconds: int) -> list[Span]:
    """What is left when this much time is taken off the beginning."""
    left = []
    for start, end in spans:
        left.append((start + seconds, end))
        seconds = max(seconds - (end - start), 0)
    return merged(left)


def day_of(moment: int) -> date:
    return datetime.fromtimestamp(moment, WARSAW).date()


def midnight(day: date) -> int:
    return first_hour(day) * 3600


def by_day(spans: Iterable[Span]) -> Iterator[tuple[date, Span]]:
    for start, end in spans:
        while start < end:
            day = day_of(start)
            stop = min(end, midnight(day + DAY))
            yield day, (start, stop)
            start = stop


def count(breaks: Sequence[Break], limits: Mapping[bool, Limit]) -> dict[int, Count]:
    """`limits` are by whether a break is planned. A moment belongs to the break that began first.

    The result depends on the breaks alone, and not on the order in which they were entered.
    """
    stretches = {planned: merged(each.span for each in breaks if each.planned == planned) for planned in limits}
    too_long = [(start + limits[kind].single, end) for kind, spans in stretches.items() for start, end in spans]
    used: Counter[tuple[int, bool]] = Counter()
    counts, reached = {}, 0
    for each in sorted(breaks, key=lambda each: (each.span, each.planned, each.key)):
        own = merged([(max(each.span[0], reached), each.span[1])])
        reached = max(reached, each.span[1])
        excess, totals = shared(own, too_long), {}
        for day, span in by_day(own):
            year = day.year, each.planned
            excess += after_first([span], max(limits[each.planned].yearly - used[year], 0))
            used[year] += total([span])
            totals[day.year] = used[year]
        stretch = next(span for span in stretches[each.planned] if span[0] <= each.span[0] < span[1])
        counts[each.key] = Count(own, merged(excess), stretch, totals)
    return counts
