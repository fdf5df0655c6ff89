"""Runs of whole days."""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from common.text import Refusal, text

DAY = timedelta(days=1)
# Dates outside these years are typing slips.
YEARS = range(1950, 2200)


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, day.day if day.day <= 28 else min(day.day, monthrange(year, month + 1)[1]))


def parse_month(written: str) -> date:
    found = re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])", written.strip())
    if not found or int(found[1]) not in YEARS:
        raise Refusal(text("“{value}” is not a month. Write it as YYYY-MM.", value=written))
    return date(int(found[1]), int(found[2]), 1)


@dataclass(frozen=True, slots=True, order=True)
class Period:
    """From `start` up to, but not including, `stop`."""

    start: date
    stop: date

    @classmethod
    def through(cls, first: date, last: date) -> "Period":
        return cls(first, last + DAY)

    @classmethod
    def month_of(cls, day: date) -> "Period":
        return _month(day.year, day.month)

    @property
    def last(self) -> date:
        return self.stop - DAY

    @property
    def days(self) -> int:
        return max((self.stop - self.start).days, 0)

    def __bool__(self) -> bool:
        return self.start < self.stop

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.stop

    def __iter__(self) -> Iterator[date]:
        return (self.start + timedelta(days=offset) for offset in range(self.days))

    def __and__(self, other: "Period") -> "Period":
        if other.start <= self.start and self.stop <= other.stop:
            return self
        return Period(max(self.start, other.start), min(self.stop, other.stop))

    def split(self, days: Iterable[date]) -> list["Period"]:
        """Cut so that each of `days` begins a piece."""
        if not self:
            return []
        edges = sorted({self.start, self.stop, *(day for day in days if self.start < day < self.stop)})
        return [Period(start, stop) for start, stop in pairwise(edges)]

    def by_month(self) -> list["Period"]:
        pieces, start = [], self.start
        while start < self.stop:
            month = _month(start.year, start.month)
            pieces.append(month & self)
            start = month.stop
        return pieces

    def months(self) -> Fraction:
        """The sum, over calendar months, of days covered ÷ days in that month."""
        if self == _month(self.start.year, self.start.month):
            return Fraction(1)
        return sum((Fraction(part.days, Period.month_of(part.start).days) for part in self.by_month()), Fraction())

    def year_to_end(self) -> "Period":
        """The year that ends with this period."""
        return Period(add_months(self.stop, -12), self.stop)

    def gaps(self, covered: Iterable["Period"]) -> list["Period"]:
        """What is left of this period outside `covered`."""
        left, reached = [], self.start
        for part in sorted(covered):
            left.append(Period(reached, part.start) & self)
            reached = max(reached, part.stop)
        return [gap for gap in (*left, Period(reached, self.stop)) if gap]


@lru_cache(maxsize=4096)
def _month(year: int, month: int) -> Period:
    first = date(year, month, 1)
    return Period(first, add_months(first, 1))
