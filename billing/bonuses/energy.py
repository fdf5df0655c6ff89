"""The energy that a bonus is paid for, from the stored profile or readings."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction

from billing.bonuses import breaks
from billing.bonuses.breaks import Span
from billing.bonuses.models import length
from common.calendar import WARSAW
from common.findings import Parked
from common.numbers import trimmed
from common.periods import DAY, Period
from common.text import Refusal, Text, text
from customers.metering import series, stored
from customers.models import Contract

_CHANNEL = "active_import"
_SLOT = 900
_WEEK = timedelta(days=7)
# How far back to look for a week in which the same hours had supply.
_WEEKS = 4


class Meters:
    """One contract's meter data, for the given days and the weeks before them."""

    def __init__(self, contract: Contract, days: Period) -> None:
        point = contract.point
        contracts = list(point.contracts.all())
        wanted = Period(days.start - _WEEKS * _WEEK, days.stop)
        self._data = stored.of_points([point.pk], wanted, {point.pk: [each.start for each in contracts]})[point.pk]
        self._own = [each.days for each in contracts if each.customer_id == contract.customer_id]
        self._dark = [each.span for each in point.interruptions.filter(withdrawn=False)]

    def delivered(self, day: date) -> tuple[Fraction, Text]:
        """A day that the meter did not measure by itself takes the energy of the same weekday a week earlier."""
        if (kwh := self._of_profile(day)) is not None:
            return kwh, text("The energy is that of the load profile.")
        if (kwh := self._read_daily(day)) is not None:
            return kwh, text("The energy is that between the readings which open and close the day.")
        for weeks in range(1, _WEEKS + 1):
            earlier = day - weeks * _WEEK
            self._check_own(earlier)
            if (kwh := self._of_profile(earlier)) is None and (kwh := self._read_daily(earlier)) is None:
                break
            if not breaks.shared([(breaks.midnight(earlier), breaks.midnight(earlier + DAY))], self._dark):
                return kwh, text(
                    "The meter does not give this day's energy, so it is that of the same weekday, {earlier}.",
                    earlier=earlier,
                )
        kwh, read = self._daily_mean(day - _WEEK)
        return kwh, text(
            "The meter does not give this day's energy, so it is that of the same weekday, {earlier}, "
            "as the daily mean between the readings of {readings}.",
            earlier=day - _WEEK,
            readings=read,
        )

    def undelivered(self, day: date, spans: Sequence[Span]) -> tuple[Fraction, Text]:
        """For time within one day."""
        time = length(breaks.total(spans))
        for weeks in range(1, _WEEKS + 1):
            earlier, pieces = day - weeks * _WEEK, _same_hours(spans, weeks)
            self._check_own(earlier)
            if (kwh := self._profiled(earlier, pieces)) is None:
                break
            if not breaks.shared(pieces, self._dark):
                return kwh, text(
                    "{day}, {time}: {kwh} kWh, as in the same hours of {earlier} in the load profile.",
                    day=day,
                    time=time,
                    kwh=trimmed(kwh, 3),
                    earlier=earlier,
                )
        mean, read = self._daily_mean(day - _WEEK)
        kwh = mean * breaks.total(spans) / (24 * 3600)
        return kwh, text(
            "{day}: {mean} kWh a day × {time} ÷ 24 h = {kwh} kWh, by the readings of {readings}.",
            day=day,
            mean=trimmed(mean, 3),
            time=time,
            kwh=trimmed(kwh, 3),
            readings=read,
        )

    def _check_own(self, day: date) -> None:
        if not any(day in days for days in self._own):
            reason = text(
                "This customer was not supplied here on {day}, so there is no use to go by. Enter the energy.", day=day
            )
            raise Refusal(reason)

    def _of_profile(self, day: date) -> Fraction | None:
        days, profile = Period.through(day, day), self._data.profile
        return series.kwh(profile.slots(_CHANNEL, days)) if profile.covers(_CHANNEL, days) else None

    def _read_daily(self, day: date) -> Fraction | None:
        days = Period.through(day, day)
        try:
            spans = self._data.registers.spans(_CHANNEL, days)
            if spans and all(span.days.days <= 1 and not span.closing.is_estimate for span in spans):
                return sum((span.within(days) for span in spans), Fraction())
        except Parked:
            pass
        return None

    def _profiled(self, day: date, pieces: Sequence[Span]) -> Fraction | None:
        slots = self._data.profile.slots(_CHANNEL, Period.through(day, day))
        places = [(start - breaks.midnight(day)) // _SLOT for start, _ in pieces]
        if any(slots[place] == series.MISSING for place in places):
            return None
        power = series.power(slots)
        used = sum(int(power[place]) * (end - start) for place, (start, end) in zip(places, pieces, strict=True))
        return Fraction(used, 3600 * series.SCALE)

    def _daily_mean(self, day: date) -> tuple[Fraction, Text]:
        days = Period.through(day, day)
        try:
            spans = self._data.registers.spans(_CHANNEL, days)
            kwh = sum((span.within(days) for span in spans), Fraction())
        except Parked as parked:
            raise Refusal(_unknown(day), parked.finding.reason) from None
        if not spans:
            raise Refusal(_unknown(day))
        first, last = min(span.opening.day for span in spans), max(span.closing.day for span in spans)
        return kwh, text("{first} and {last}", first=first, last=last)


def _unknown(day: date) -> Text:
    return text("The meter data does not give the use of {day}. Store it, or enter the energy with a reason.", day=day)


def _same_hours(spans: Sequence[Span], weeks: int) -> list[Span]:
    """The same times by the clock, in pieces that each lie within a quarter-hour.

    An hour that the clock repeated is taken at its first passing; for one that it skipped, the next stands in.
    """
    pieces = []
    for start, end in spans:
        while start < end:
            stop = min(end, start - start % _SLOT + _SLOT)
            then = int((datetime.fromtimestamp(start, WARSAW) - weeks * _WEEK).replace(fold=0).timestamp())
            pieces.append((then, then + stop - start))
            start = stop
    return pieces


# Granted bonuses keep this wording, so it stays in the catalogue.
_EARLIER_WORDING = text("The energy is the daily mean between the readings of {readings}.", readings="")
