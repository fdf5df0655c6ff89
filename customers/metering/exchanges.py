"""Taking back the exchange of a meter."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Min, Q, QuerySet

from common import doubts
from common.text import Refusal, text
from customers.editing import announce
from customers.metering import editing
from customers.metering.models import Meter, Reading

# An exchange writes all its readings at once, so their times tell them from those that were there before.
_AT_ONCE = timedelta(seconds=10)


def successors(old: Meter) -> list[Meter]:
    """The meters whose readings begin on the day of its removal. There are several only beside one another."""
    if old.removed_on is None:
        return []
    others = Meter.objects.filter(point=old.point_id).exclude(pk=old.pk)
    begun = others.annotate(first=Min("readings__day", filter=Q(readings__superseded_at=None)))
    return list(begun.filter(first=old.removed_on))


def around(meter: Meter) -> list[tuple[Meter, Meter]]:
    """The exchanges that brought or removed it, each as the old meter and the new."""
    removed = Meter.objects.filter(point=meter.point_id).exclude(removed_on=None).order_by("removed_on", "pk")
    return [(old, new) for old in removed for new in successors(old) if meter in (old, new)]


@transaction.atomic
def undo(old: Meter, new: Meter) -> None:
    """Puts the old meter back with the new one's later readings, and deletes the new one."""
    editing.lock([old.point_id])
    old = Meter.objects.get(pk=old.pk)
    day = old.removed_on
    if day is None or new not in successors(old):
        raise Refusal(text("Someone has changed this in the meantime. Open it again."))
    new.refresh_from_db()
    if new.removed_on or new.multiplier_changes.current().exists():
        reason = text(
            "Meter {meter} has since been removed or given a new multiplier. Undo that first.", meter=new.serial
        )
        raise Refusal(reason)
    if stray := old.readings.current().filter(day__gt=day).first():
        raise Refusal(text("Meter {meter} has a later reading, of {day}.", meter=old.serial, day=stray.day))
    doubts.ask(
        text(
            "Meter {new} is deleted with its first readings. Meter {old} is in service again, "
            "without the readings typed for the exchange on {day}.",
            new=new.serial,
            old=old.serial,
            day=day,
        )
    )
    since = min((editing.bears_on(each) for each in old.readings.current().filter(day=day)), default=day)
    displaced = _take_back_last_readings(old, new, day)
    old.removed_on = None
    old.save()
    editing.move_readings(new.readings.filter(day__gt=day), old)
    for reading in displaced:
        if not old.readings.current().filter(register=reading.register, zone=reading.zone, day=reading.day).exists():
            Reading.objects.filter(pk=reading.pk).update(superseded_at=None)
    new.readings.all().delete()
    Meter.objects.get(pk=new.pk).delete()
    announce(old.point_id, since)


def _take_back_last_readings(old: Meter, new: Meter, day: date) -> list[Reading]:
    """Returns the readings that the exchange had superseded."""
    opening = new.readings.filter(day=day).earliest("recorded_at")
    moment = (opening.recorded_at - _AT_ONCE, opening.recorded_at)
    superseded = old.readings.filter(day__gte=day, superseded_at__range=moment, superseded_by=None)
    displaced = list(superseded.order_by("-pk"))
    typed: QuerySet[Reading] = old.readings.filter(
        day=day, source=None, recorded_by=opening.recorded_by, recorded_at__range=moment
    )
    for register, zone in list(typed.values_list("register", "zone")):
        old.readings.filter(day=day, register=register, zone=zone, source=None).supersede()
    return displaced
