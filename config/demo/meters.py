"""The meters, readings and profiles of one made-up site, with its planted problem."""

from datetime import date
from decimal import Decimal

import numpy as np

from common.numbers import rounded
from common.periods import DAY, Period
from config.demo import loads
from config.demo.cast import Event, Site
from config.demo.timeline import Timeline
from customers.metering import series
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.metering.series import SCALE, Slots
from customers.models import Contract

# Up to this power the capacity fee is flat, so the energy of peak hours is not read.
_FLAT_KW = 16
_DIGITS = 6


class Metering:
    def __init__(
        self, site: Site, contract: Contract, timeline: Timeline, clock: loads.Clock, dice: np.random.Generator
    ) -> None:
        self.site, self.contract, self.timeline, self.clock, self.dice = site, contract, timeline, clock, dice
        self.days = contract.days & timeline.metered
        self.channels = loads.channels(site, clock, dice)

    def store(self) -> None:
        if self.site.event is Event.METER_EXCHANGED:
            old, new = self.days.split([self.timeline.day(15)])
            readings = self._readings(old, int(self.dice.integers(20_000, 90_000))) + self._readings(new, 2)
        else:
            readings = self._readings(self.days, int(self.dice.integers(2_000, 60_000)))
        Reading.objects.bulk_create(self._with_problem(readings))
        if self.site.profiled:
            months = self.days.by_month()
            ProfileMonth.objects.bulk_create(self._profile(name, month) for name in self.channels for month in months)

    def _readings(self, days: Period, opening: int) -> list[Reading]:
        """One meter's, from the eve of `days` and then at the end of each month."""
        site, taken = self.site, self.channels["active_import"]
        meter = Meter.objects.create(
            point=self.contract.point,
            serial=str(self.dice.integers(10**7, 10**8)),
            multiplier=600 if site.group == "B21" else 40 if site.kw > 40 else 1,
            digits=_DIGITS,
        )
        method = "remote" if site.profiled or site.kw > 8 else "physical"

        def reading(register: str, day: date, value: Decimal) -> Reading:
            shown = rounded(value, 3 if site.kw > 40 else 1) % 10**_DIGITS
            return Reading(meter=meter, register=register, day=day, value=shown, method=method)

        def count(slots: Slots, until: date) -> Decimal:
            return Decimal(int(slots[self.clock.of(Period(days.start, until))].sum())) / SCALE / meter.multiplier

        if site.event is Event.ROLLOVER:
            opening = 10**_DIGITS - int(count(taken, self.timeline.day(15)))
        counted = {"active_import": (opening, taken)}
        if site.kw > _FLAT_KW and not site.profiled:
            counted["capacity_peak"] = (opening // 2, taken * self.clock.capacity_peak)
        months = days.by_month()
        found = [
            reading(register, stop - DAY, first + count(slots, stop))
            for register, (first, slots) in counted.items()
            for stop in (days.start, *(month.stop for month in months))
        ]
        if not site.profiled:
            peaks = {month.last: int(series.power(taken[self.clock.of(month)]).max()) for month in months}
            found += [reading("max_demand", day, Decimal(peak) / SCALE) for day, peak in peaks.items()]
        return found

    def _with_problem(self, readings: list[Reading]) -> list[Reading]:
        *_, before, last = (each for each in readings if each.register == "active_import")
        if self.site.event is Event.READING_MISSING:
            return [each for each in readings if each.day != last.day]
        if self.site.event is Event.READING_DROPS:
            last.value = before.value - 40
        if self.site.event is Event.USE_TOO_HIGH:
            last.value += 4 * (last.value - before.value)
        return readings

    def _profile(self, channel: str, month: Period) -> ProfileMonth:
        slots = self.channels[channel][self.clock.of(month)].copy()
        if self.site.event is Event.PROFILE_GAP and month == self.timeline.month:
            slots[17 * 96 + 40 : 17 * 96 + 64] = series.MISSING
        return ProfileMonth(
            point=self.contract.point,
            channel=channel,
            month=month.start,
            packed=series.pack(slots),
            total=rounded(series.kwh(slots), 3),
            missing=int((slots == series.MISSING).sum()),
        )
