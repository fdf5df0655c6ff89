"""Which time zone of a tariff each hour belongs to."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from common.calendar import DayType, day_type, first_hour, hours, official_time, winter_time
from common.periods import Period
from tariffs.spec import Clock, Schedule, Tariff


@dataclass(frozen=True, slots=True)
class Zoning:
    """A schedule as one meter applies it."""

    schedule: Schedule
    clock: Clock
    free_days: bool = True

    def index(self, days: Period) -> NDArray[np.int8]:
        """For each hour of some days of one month, its zone's place in `schedule.names`."""
        month = days.start.replace(day=1)
        offset = first_hour(days.start) - first_hour(month)
        return _month_index(self, month)[offset : offset + len(hours(days))]


@lru_cache(maxsize=1024)
def _month_index(zoning: Zoning, month: date) -> NDArray[np.int8]:
    schedule = zoning.schedule
    shown = winter_time if zoning.clock == "winter" else official_time
    patterns: dict[tuple[int, DayType], list[int]] = {}
    index = []
    for hour in hours(Period.month_of(month)):
        time = shown(hour)
        key = (time.month, day_type(time.date()) if zoning.free_days else "working")
        if key not in patterns:
            patterns[key] = [schedule.names.index(str(zone)) for zone in schedule.day(*key)]
        index.append(patterns[key][time.hour])
    return np.array(index, dtype=np.int8)


def names_in_force(tariff: Tariff, group: str) -> tuple[str, ...]:
    """The zones of a group, and those that its quality rate has of its own."""
    rates = (rate for rate in tariff.rates if rate.schedule and (not rate.groups or group in rate.groups))
    own = (name for rate in rates for name in tariff.schedules[str(rate.schedule)].names)
    return (*(tariff.zones(group) if group in tariff.groups else ()), *own)
