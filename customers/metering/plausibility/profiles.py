"""Judges the new and changed values of a profile's month against its delivery point and its registers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
from django.utils import timezone

from common.findings import Parked
from common.numbers import rounded, trimmed
from common.periods import DAY, Period
from common.text import Text, joined, text
from customers.metering import registers, series, stored
from customers.metering.channels import unit_of
from customers.metering.plausibility import points
from customers.metering.series import MISSING, SAME_HOUR, SCALE, Slots

# A reading is seldom taken at midnight, so a profile is far from it only beyond both of these.
FAR = Fraction(1, 10)
FROM_UNITS = Fraction(50)
_IN_WH = text("Are the values in Wh instead of kWh?")
_IN_KW = text("Are the values power in kW instead of energy in kWh?")


@dataclass(frozen=True)
class Month:
    point: int
    channel: str
    month: date
    # As it will be stored, and as it was.
    slots: Slots
    old: Slots | None = None

    @property
    def changed(self) -> Slots:
        """The slots that get a new value."""
        given = self.slots >= 0
        return np.flatnonzero(given if self.old is None else given & (self.slots != self.old))

    def day_of(self, slot: int) -> date:
        return series.slot_time(Period.month_of(self.month), int(slot)).date()


def doubts(months: Collection[Month]) -> Iterator[tuple[Month, Text]]:
    """Any number of months takes five queries."""
    ids, today = {each.point for each in months}, timezone.localdate()
    first, last = min(each.month for each in months), max(each.month for each in months)
    known, read = points.load(ids), stored.readings(ids, Period(first - DAY, Period.month_of(last).stop))
    for month in months:
        if not len(changed := month.changed):
            continue
        point = known[month.point]
        if (day := month.day_of(changed[-1])) > today:
            yield month, text("{day} is in the future. Is the date right?", day=day)
        if reason := _beyond_limit(month, changed, point) or _far_from_registers(month, read[month.point]):
            yield month, reason
        if month.old is not None and len(replaced := changed[month.old[changed] >= 0]):  # noqa: SIM102
            if (day := month.day_of(replaced[0])) <= point.invoiced_until:
                yield month, text("It replaces values of {day}, a day that is invoiced.", day=day)


def _beyond_limit(month: Month, changed: Slots, point: points.Point) -> Text | None:
    if month.channel not in points.DRAWN:
        return None
    limit = point.limit(Period.through(month.day_of(changed[0]), month.day_of(changed[-1])))
    powers = series.power(month.slots)[changed]
    kw = Decimal(int(powers.max())) / SCALE
    if limit is None or kw <= limit:
        return None
    moment = series.slot_time(Period.month_of(month.month), int(changed[powers.argmax()]))
    parts = [
        text("The highest value is on {day} at {time}.", day=moment.date(), time=f"{moment:%H:%M}"),
        point.too_much(trimmed(kw, 1), limit),
    ]
    if 20 * limit < kw <= 1000 * limit:
        parts.append(_IN_WH)
    elif kw <= 4 * limit and SAME_HOUR not in month.slots:
        parts.append(_IN_KW)
    return joined(parts, " ")


def _far_from_registers(month: Month, readings: Sequence[registers.Reading]) -> Text | None:
    """Compares the days between the month's first and last real readings, if the profile has all of them."""
    whole = Period.month_of(month.month)
    own = [each for each in readings if each.register == month.channel and whole.start - DAY <= each.day < whole.stop]
    if len({each.day for each in own}) < 2 or any(each.is_estimate for each in own):
        return None
    days = Period.through(min(each.day for each in own) + DAY, max(each.day for each in own))
    slots = series.Profile({(month.channel, month.month): month.slots}).slots(month.channel, days)
    try:
        read = registers.Registers(own).use(month.channel, days)
    except Parked:
        return None
    summed = series.kwh(slots)
    if MISSING in slots or abs(summed - read) <= max(FAR * max(summed, read), FROM_UNITS):
        return None
    reason = text(
        "From {first} to {last} the profile gives {profile} {unit}, and the readings {readings} {unit}.",
        first=days.start,
        last=days.last,
        profile=rounded(summed, 0),
        readings=rounded(read, 0),
        unit=unit_of(month.channel),
    )
    hints = [hint for times, hint in ((1000, _IN_WH), (4, _IN_KW)) if abs(summed - times * read) <= FAR * summed]
    return joined([reason, *hints], " ")
