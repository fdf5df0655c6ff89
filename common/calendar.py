"""The Polish calendar and clock. An hour is numbered from 1970-01-01 00:00 UTC."""

from datetime import UTC, date, datetime, time
from functools import cache, lru_cache
from typing import Literal
from zoneinfo import ZoneInfo

from common.periods import Period

WARSAW = ZoneInfo("Europe/Warsaw")
DayType = Literal["working", "saturday", "sunday", "holiday"]


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and most commands never ask.

    return frozenset(holidays.country_holidays("PL", years=year))


def day_type(day: date) -> DayType:
    if day in _holidays(day.year):
        return "holiday"
    return "sunday" if day.weekday() == 6 else "saturday" if day.weekday() == 5 else "working"


@lru_cache(maxsize=8192)
def first_hour(day: date) -> int:
    """The number of the hour with which a day begins in official time."""
    return int(datetime.combine(day, time(), WARSAW).timestamp()) // 3600


def hours(period: Period) -> range:
    return range(first_hour(period.start), first_hour(period.stop))


def official_time(hour: int, minute: int = 0) -> datetime:
    return datetime.fromtimestamp(hour * 3600 + minute * 60, WARSAW)


def winter_time(hour: int) -> datetime:
    """What a clock that stays on UTC+1 shows. Only the fields of the result mean anything."""
    return datetime.fromtimestamp((hour + 1) * 3600, UTC)
