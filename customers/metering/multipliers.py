"""A meter's multiplier from a day on, as when its transformers are exchanged."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from common import dating, doubts
from common.periods import DAY
from common.text import Refusal, text
from customers.editing import announce
from customers.metering import editing
from customers.metering.models import Meter, MultiplierChange, Reading


@transaction.atomic
def change(meter: Meter, day: date, multiplier: Decimal, readings: Sequence[Reading], user: str) -> None:
    """The new multiplier holds from the day after `day`, which is the day of `readings`.

    A change that is already stored for that day is mended.
    """
    editing.lock([meter.point_id])
    meter, start = Meter.objects.get(pk=meter.pk), day + DAY
    dating.happened(text("The day of the exchange"), day)
    _refuse_outside_service(meter, day)
    row = meter.multiplier_changes.current().filter(start=start).first() or MultiplierChange(meter=meter, start=start)
    old = meter.multiplier_on(start)
    if multiplier in (old, meter.multiplier_on(day)):
        raise Refusal(text("Meter {meter} already has the multiplier {value}.", meter=meter.serial, value=multiplier))
    doubts.ask(
        text(
            "From {day}, the use of meter {meter} is multiplied by {new} instead of {old}. Earlier days do not change.",
            day=start,
            meter=meter.serial,
            new=multiplier,
            old=old,
        )
    )
    editing.mention_profiles(meter, start)
    row.multiplier = multiplier
    row.save_as_successor(user)
    if readings:
        editing.save_readings(readings, user)
    announce(meter.point_id, _bears_on(meter, start))


def _refuse_outside_service(meter: Meter, day: date) -> None:
    if meter.removed_on and day >= meter.removed_on:
        raise Refusal(text("Meter {meter} was removed on {day}.", meter=meter.serial, day=meter.removed_on))
    first = meter.readings.current().order_by("day").first()
    if first and day < first.day:
        reason = text(
            "The readings of meter {meter} begin on {day}. To mend a mistyped multiplier, edit the meter.",
            meter=meter.serial,
            day=first.day,
        )
        raise Refusal(reason)


def _bears_on(meter: Meter, start: date) -> date:
    """From the last reading before it, in case the day of the exchange has none."""
    earlier = meter.readings.current().filter(day__lt=start).order_by("-day").first()
    return earlier.day + DAY if earlier else start


@transaction.atomic
def withdraw(row: MultiplierChange) -> None:
    """The readings of that day stay, since they are what the meter showed."""
    editing.lock([row.meter.point_id])
    row.stored_version()
    MultiplierChange.objects.filter(pk=row.pk).supersede()
    editing.mention_profiles(row.meter, row.start)
    announce(row.meter.point_id, _bears_on(row.meter, row.start))


@transaction.atomic
def undo_mending(meter: Meter) -> None:
    editing.lock([meter.point_id])
    meter = Meter.objects.get(pk=meter.pk)
    if meter.mended_from is None:
        raise Refusal(text("Someone has changed this in the meantime. Open it again."))
    meter.multiplier = meter.mended_from
    editing.save_meter(meter)
    Meter.objects.filter(pk=meter.pk).update(mended_from=None)
