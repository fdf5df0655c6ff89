"""A meter's own profile is before its multiplier, which the stored meter has."""

from datetime import date
from fractions import Fraction
from typing import Any

from django.db.models import Max, Min, Q

from common.text import Refusal, joined, text
from customers.metering.models import Meter, with_changes
from customers.metering.profile_files.iec.readout import Identity
from customers.metering.profile_files.source import Source


class Multipliers:
    def __init__(self, identity: Identity, source: Source) -> None:
        self.point, named = identity.point_and_meter(source.options.ppe, source.points)
        self._source, self._days = source, dict[date, Fraction]()
        current = Q(readings__superseded_at=None)
        meters = Meter.objects.filter(pk=named.pk) if named else Meter.objects.filter(point=self.point, reserve=False)
        self._meters: list[Any] = with_changes(
            meters.annotate(first=Min("readings__day", filter=current), last=Max("readings__day", filter=current))
        )
        if identity.serials and not named and self._meters:
            raise Refusal(
                text(
                    "The read-out is from meter {meter}, and the delivery point has {others}. "
                    "Add the meter with its multiplier first.",
                    meter=identity.serials[0][:60],
                    others=joined(meter.serial for meter in self._meters),
                )
            )

    def on(self, day: date) -> Fraction:
        if day not in self._days:
            self._days[day] = self._find(day)
        return self._days[day]

    def _find(self, day: date) -> Fraction:
        meters = self._meters
        if not meters:
            self._source.warn(text("The delivery point has no stored meter, so the multiplier is taken as 1."))
            return Fraction(1)
        if len({meter.multiplier_on(day) for meter in meters}) > 1:
            # A meter serves until it is removed or its successor's readings begin. The day of an exchange has both.
            begun = [each for each in meters if (each.first or day) <= day <= (each.removed_on or day)]
            newest = max((each.first for each in begun if each.first and each.first < day), default=day)
            meters = [each for each in begun if not each.first or each.first >= newest or each.last >= day]
        if len({meter.multiplier_on(day) for meter in meters}) != 1:
            raise Refusal(
                text(
                    "The delivery point has meters with different multipliers, and it is unclear which one served on "
                    "{day}. Put a line with the meter's number, such as C.1.0(12345678), at the top of the file.",
                    day=day,
                )
            )
        meter, multiplier = meters[0], meters[0].multiplier_on(day)
        if multiplier != 1:
            message = text(
                "The values are multiplied by {multiplier}, as meter {meter} has it.",
                multiplier=multiplier,
                meter=meter.serial,
            )
            self._source.warn(message)
        return Fraction(multiplier)
