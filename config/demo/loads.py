"""Made-up quarter-hours of use, from which every profile and reading of the demonstration is taken."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from common.calendar import day_type, hours, official_time
from common.periods import Period
from config.demo.cast import Site
from customers.metering.series import SCALE, Slots

Levels = NDArray[np.float64]


@dataclass(frozen=True)
class Shape:
    """Full load from `opens` to `closes` on a working day, and shares of it at other times."""

    opens: int
    closes: int
    idle: float
    days_off: float
    # How much more is used in January than on average. Cooling needs less.
    winter: float = 0.12


SHAPES = {
    "flat": Shape(0, 24, 1, 1, -0.03),
    "steady": Shape(6, 22, 0.88, 0.9, 0.05),
    "cooling": Shape(7, 19, 0.85, 0.92, -0.18),
    "two_shifts": Shape(6, 22, 0.25, 0.25),
    "day": Shape(7, 16, 0.1, 0.1),
    "office": Shape(8, 17, 0.16, 0.16, 0.18),
    "shop": Shape(9, 19, 0.18, 0.55),
    "evening": Shape(16, 23, 0.35, 1),
    "night": Shape(22, 8, 0.35, 0.6, 0.04),
    "lighting": Shape(19, 6, 0.02, 1, 0.25),
    "charging": Shape(7, 21, 0.2, 0.7),
}


class Clock:
    """The calendar of some days, quarter-hour by quarter-hour."""

    def __init__(self, days: Period) -> None:
        self.days = days
        moments = [official_time(hour) for hour in hours(days)]
        self.hour = np.repeat([moment.hour for moment in moments], 4)
        self.day = np.repeat([(moment.date() - days.start).days for moment in moments], 4)
        self.working = np.array([day_type(day) == "working" for day in days])[self.day]
        self.winter = np.cos([(day.timetuple().tm_yday - 15) * 2 * np.pi / 365 for day in days])[self.day]
        self.capacity_peak = self.working & (self.hour >= 7) & (self.hour < 22)

    def of(self, part: Period) -> slice:
        first = hours(self.days).start
        return slice((hours(part).start - first) * 4, (hours(part).stop - first) * 4)


def channels(site: Site, clock: Clock, dice: np.random.Generator) -> dict[str, Slots]:
    kw = _levels(site.shape, clock, dice) * site.kw * site.peak_pct / 100
    found = {"active_import": kw}
    if site.solar_kw:
        balance = kw - site.solar_kw * _sunshine(clock, dice)
        found = {"active_import": np.maximum(balance, 0), "active_export": np.maximum(-balance, 0)}
    if site.inductive_pct:
        found["reactive_inductive"] = kw * site.inductive_pct / 100 * dice.uniform(0.9, 1.1, len(kw))
        found["reactive_capacitive"] = kw * 0.02 * (clock.hour < 5) * site.capacitive
    # Meters count whole watt-hours.
    return {name: np.rint(power * 250).astype(np.int64) * (SCALE // 1000) for name, power in found.items()}


def _levels(name: str, clock: Clock, dice: np.random.Generator) -> Levels:
    """Shares of the highest load, which each month nearly reaches."""
    shape, count = SHAPES[name], len(clock.hour)
    is_open = (clock.hour - shape.opens) % 24 < ((shape.closes - shape.opens) % 24 or 24)
    levels = np.where(is_open, np.where(clock.working, 1, shape.days_off), min(shape.idle, shape.days_off))
    if name == "charging":
        return 0.01 + 0.99 * np.repeat(dice.random(count // 2) < levels[::2] * 0.2, 2) * dice.uniform(0.4, 1, count)
    season = 1 - abs(shape.winter) + shape.winter * clock.winter
    daily = dice.uniform(0.88, 1, clock.days.days)[clock.day]
    ordinary = levels * season * daily * dice.uniform(0.72, 0.85, count)
    surges = (levels == 1) & (dice.random(count) < 0.012)
    return np.where(surges, dice.uniform(0.88, 1, count), ordinary)


def _sunshine(clock: Clock, dice: np.random.Generator) -> Levels:
    height = np.cos((clock.hour - 12) * np.pi / 12) * 0.6 + 0.05 - 0.27 * clock.winter
    return np.maximum(height, 0) * dice.uniform(0.25, 1, clock.days.days)[clock.day]
