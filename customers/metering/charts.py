"""A month's profile as a picture: each hour's highest power, its zone, the contracted power and the gaps."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, cast

import numpy as np

from common.calendar import day_type, first_hour, hours
from common.numbers import trimmed, whole
from common.periods import DAY, Period
from common.text import Text
from customers import qualification
from customers.metering import series
from customers.metering.models import ProfileMonth
from customers.models import Terms
from tariffs.spec import ALL_DAY, Clock
from tariffs.wording import zone_name
from tariffs.zones import Zoning

HEIGHT = 220
# Told apart by lightness as well as by hue.
_COLOURS = ("#14304f", "#f2a900", "#6fb1d9", "#2e8b6b", "#9a6fb0", "#8a949e")


@dataclass
class Chart:
    """In SVG units: an hour is one wide, and y grows downwards from the top of the scale."""

    width: int
    height: int = HEIGHT
    zones: list[tuple[Text | str, str, str]] = field(default_factory=list)
    gaps: str = ""
    contracted: str = ""
    ticks: list[tuple[int, Decimal]] = field(default_factory=list)
    days: list[dict[str, Any]] = field(default_factory=list)
    peak: Decimal = Decimal(0)


def draw(profile: ProfileMonth) -> Chart:
    month, slots = Period.month_of(profile.month), profile.slots
    power = series.power(slots).reshape(-1, 4).max(axis=1)
    zones, limits = _terms_by_hour(profile, month)
    step = _tick(max(int(power.max()), int(limits.max()), series.SCALE // 10))
    top = step * (max(int(power.max()), int(limits.max())) // step + 1)

    def y(value: int) -> int:
        return HEIGHT - int(value) * HEIGHT // top

    bars: dict[str, list[str]] = defaultdict(list)
    for hour, value in enumerate(power):
        bars[zones[hour]].append(f"M{hour} {HEIGHT}V{y(value)}h1V{HEIGHT}z" if value else "")
    missing = np.flatnonzero((slots == series.MISSING).reshape(-1, 4).any(axis=1))
    return Chart(
        width=len(power),
        zones=[
            (zone_name(zone), _COLOURS[n % len(_COLOURS)], "".join(bars[zone])) for n, zone in enumerate(sorted(bars))
        ],
        gaps="".join(f"M{hour} 0h1V{HEIGHT}h-1z" for hour in missing),
        contracted="".join(
            f"M{hour} {y(limits[hour])}h24" for hour in range(0, len(power) - 12, 24) if limits[hour + 11]
        ),
        ticks=[(y(value), trimmed(Decimal(value) / series.SCALE)) for value in range(0, top + 1, step)],
        days=[
            {"day": day, "x": first_hour(day) - first_hour(month.start), "free": day_type(day) != "working"}
            for day in month
        ],
        peak=trimmed(Decimal(int(power.max())) / series.SCALE, 3),
    )


def _tick(highest: int) -> int:
    """A round step that gives at most five lines."""
    return next(step for exponent in range(20) for base in (1, 2, 5) if highest < 5 * (step := base * 10**exponent))


def _terms_by_hour(profile: ProfileMonth, month: Period) -> tuple[list[str], series.Slots]:
    zones, limits = [ALL_DAY] * len(hours(month)), np.zeros(len(hours(month)), dtype=np.int64)
    stored = Terms.objects.current().filter(contract__point=profile.point_id, start__lt=month.stop)
    listed = list(stored.select_related("contract", "tariff"))
    for terms, following in zip(listed, [*(each.start for each in listed[1:]), month.stop], strict=False):
        days = Period(terms.start, following) & terms.contract.days & month
        if not days:
            continue
        tariff = qualification.in_force(terms.tariff, days.stop - DAY)
        start, stop = (first_hour(day) - first_hour(month.start) for day in (days.start, days.stop))
        if profile.channel == "active_import":
            limits[start:stop] = whole(
                terms.powers[month.start.month - 1] if terms.powers else terms.contracted_kw, series.SCALE
            )
        if terms.group in tariff.groups and (name := tariff.groups[terms.group].schedule):
            schedule = tariff.schedules[name]
            zoning = Zoning(schedule, cast(Clock, terms.zone_clock or schedule.clock), terms.free_days is not False)
            zones[start:stop] = [schedule.names[place] for place in zoning.index(days)]
    return zones, limits
