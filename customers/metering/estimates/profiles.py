"""Estimates for a profile's gaps: the same hours of the nearest day of the same kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from common.calendar import day_type, first_hour, hours, official_time
from common.numbers import rounded, whole
from common.periods import DAY, Period, add_months
from common.text import Text, joined, text
from customers.metering import series
from customers.metering.channels import CHANNELS
from customers.metering.estimates.request import Request
from customers.metering.series import MISSING, SAME_HOUR, Profile, Slots

WEEKS_SEARCHED = 26


@dataclass(frozen=True)
class Proposal:
    channel: str
    month: date
    # The whole month, with values only in the gaps. None where some gap has nothing to go by.
    slots: Slots | None
    gaps: int
    how: Text
    # For a faulty meter: what it recorded for these days goes to the history.
    replaces_real: bool = False

    @property
    def key(self) -> str:
        return f"{self.channel}-{self.month:%Y%m}"

    @property
    def kwh(self) -> Decimal | None:
        return None if self.slots is None else rounded(series.kwh(self.slots), 3)


def propose(profile: Profile, request: Request) -> Iterator[Proposal]:
    """For each channel that has data in these days or in the month before them."""
    recent = Period(add_months(request.days.start, -1), request.days.stop)
    for channel in CHANNELS:
        if profile.touches(channel, recent):
            for part in request.days.by_month():
                if gaps := int(_wanted(profile, channel, part, request).sum()):
                    yield _month(profile, channel, part, gaps, request)


def _wanted(profile: Profile, channel: str, days: Period, request: Request) -> NDArray[np.bool_]:
    return (profile.slots(channel, days) == MISSING) | (request.trouble == "faulty")


def _month(profile: Profile, channel: str, part: Period, gaps: int, request: Request) -> Proposal:
    month = Period.month_of(part.start)
    slots, models = series.blank(month), []
    for day in part:
        missing = _wanted(profile, channel, _one(day), request)
        if not missing.any():
            continue
        model = next((each for each in _like(day, request) if profile.covers(channel, _one(each))), None)
        if model is None:
            return Proposal(channel, month.start, None, gaps, text("No day like {day} has a whole profile.", day=day))
        values = _on_the_clock_of(day, model, profile.slots(channel, _one(model))) * whole(request.pct, 100) // 10_000
        start = (first_hour(day) - first_hour(month.start)) * 4
        slots[start : start + len(values)] = np.where(missing, values, MISSING)
        models.append(model)
    how = text("The same hours of like days, {first} – {last}.", first=min(models), last=max(models))
    if len(models) == 1:
        how = text("The same hours of {day}.", day=models[0])
    if request.pct != 100:
        how = joined([how, text("Taken at {pct}%.", pct=request.pct)], " ")
    return Proposal(channel, month.start, slots, gaps, how, replaces_real=request.trouble == "faulty")


def _one(day: date) -> Period:
    return Period(day, day + DAY)


def _like(day: date, request: Request) -> Iterator[date]:
    """The same weekday, if it is as free or as working; for a holiday, Sundays."""
    kind = day_type(day)
    anchor = day - timedelta(days=(day.weekday() + 1) % 7) if kind == "holiday" else day
    weeks = {"previous": range(0, -WEEKS_SEARCHED, -1), "next": range(1, WEEKS_SEARCHED), "last_year": (-52, -53, -51)}
    for basis in [request.basis] if request.basis else weeks:
        for shift in weeks.get(basis, ()):
            other = anchor + timedelta(weeks=shift)
            if request.trouble == "faulty" and other in request.days:
                continue
            if day_type(other) == kind or {day_type(other), kind} == {"sunday", "holiday"}:
                yield other


def _on_the_clock_of(day: date, model: date, slots: Slots) -> Slots:
    """The model day's quarter-hours by official time, so that a day of 23 or 25 hours fits."""
    by_hour = {}
    for hour, quarters in zip(hours(_one(model)), slots.reshape(-1, 4), strict=True):
        by_hour[official_time(hour).hour] = (
            np.diff(np.arange(5) * quarters[0] // 4) if quarters[1] == SAME_HOUR else quarters
        )
    shown = (official_time(hour).hour for hour in hours(_one(day)))
    return np.concatenate([by_hour[hour if hour in by_hour else hour - 1] for hour in shown])
