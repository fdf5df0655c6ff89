"""Changes that a clerk makes to meter data by hand. Each tells billing which days it concerns."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from common.numbers import rounded
from common.periods import DAY
from common.text import Refusal, Text, text
from customers.editing import NO_DAY, announce
from customers.metering import series
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.metering.registers import register_name
from customers.models import DeliveryPoint
from customers.signals import data_changed


def lock(points: Sequence[int]) -> None:
    """Held to the end of the transaction, so that one point's data has one writer at a time."""
    list(DeliveryPoint.objects.filter(pk__in=points).order_by("pk").select_for_update().values_list("pk"))


@transaction.atomic
def save_meter(meter: Meter) -> None:
    stored = Meter.objects.filter(pk=meter.pk).first()
    if Meter.objects.filter(point=meter.point, serial=meter.serial).exclude(pk=meter.pk).exists():
        raise Refusal(text("This point already has a meter {meter}.", meter=meter.serial))
    meter.save()
    if stored:
        counts = any(getattr(stored, name) != getattr(meter, name) for name in ("multiplier", "digits", "reserve"))
        removals = [
            day for day in {stored.removed_on, meter.removed_on} if day and stored.removed_on != meter.removed_on
        ]
        announce(meter.point_id, date.min if counts else min(removals, default=NO_DAY))


def impossible(reading: Reading) -> Text | None:
    digits = reading.meter.digits
    if digits and reading.value >= 10**digits:
        return text("Meter {meter} shows only {digits} digits.", meter=reading.meter.serial, digits=digits)
    if reading.meter.removed_on and reading.day > reading.meter.removed_on:
        return text("Meter {meter} was removed on {day}.", meter=reading.meter.serial, day=reading.meter.removed_on)
    return None


@transaction.atomic
def save_readings(readings: Sequence[Reading], user: str) -> None:
    """Adds new readings and supersedes edited ones. A real reading takes the place of that day's estimate."""
    lock([reading.meter.point_id for reading in readings])
    since: dict[int, date] = {}
    for reading in readings:
        if reason := impossible(reading):
            raise Refusal(reason)
        stored = reading.stored_version()
        rival = _same_series(reading).filter(day=reading.day).exclude(pk=reading.pk).first()
        if rival and (rival.method != "estimated" or reading.method == "estimated"):
            reason = text(
                "Meter {meter}, {register}: {value} is already stored for {day}. Open that reading to mend it.",
                meter=reading.meter.serial,
                register=register_name(reading.register, reading.zone),
                value=rival.value,
                day=rival.day,
            )
            raise Refusal(reason)
        if rival:
            Reading.objects.filter(pk=rival.pk).supersede()
        reading.estimated_since = _estimated_since(reading)
        reading.save_as_successor(user)
        point = reading.meter.point_id
        since[point] = min(since.get(point, NO_DAY), *(_bears_on(each) for each in (reading, stored) if each))
    data_changed.send(None, points=since)


@transaction.atomic
def withdraw_reading(reading: Reading) -> None:
    Reading.objects.filter(pk=reading.pk).supersede()
    announce(reading.meter.point_id, _bears_on(reading))


def _same_series(reading: Reading) -> "QuerySet[Reading]":
    return Reading.objects.current().filter(meter=reading.meter, register=reading.register, zone=reading.zone)


def _estimated_since(reading: Reading) -> date | None:
    if reading.estimated_use is None or reading.register == "max_demand":
        return None
    earlier = _same_series(reading).filter(day__lt=reading.day).order_by("-day")
    return reading.estimated_since or earlier.values_list("day", flat=True).first()


def _bears_on(reading: Reading) -> date:
    """From the last real reading before it, because estimates between them may now give way."""
    before = _same_series(reading).filter(day__lt=reading.day).exclude(method="estimated").order_by("-day").first()
    return before.day + DAY if before else reading.day


@transaction.atomic
def exchange(old: Meter, last: Sequence[Reading], new: Meter, first: Sequence[Reading], user: str) -> None:
    """`last` are the old meter's final readings and `first` the new one's opening readings, all of one day."""
    day = first[0].day
    lock([old.point_id])
    if removed := Meter.objects.get(pk=old.pk).removed_on:
        raise Refusal(text("Meter {meter} was removed on {day}.", meter=old.serial, day=removed))
    if later := old.readings.current().filter(day__gt=day).exclude(method="estimated").order_by("day").first():
        raise Refusal(text("Meter {meter} has a later reading, of {day}.", meter=old.serial, day=later.day))
    old.readings.filter(day__gt=day).supersede()
    old.removed_on = day
    save_meter(old)
    save_meter(new)
    for reading in first:
        reading.meter = new
    save_readings([*last, *first], user)


@transaction.atomic
def save_profile(profile: ProfileMonth, slots: series.Slots, user: str) -> None:
    lock([profile.point_id])
    profile.stored_version()
    profile.packed, profile.total = series.pack(slots), rounded(series.kwh(slots), 3)
    profile.missing = int((slots == series.MISSING).sum())
    profile.save_as_successor(user)
    announce(profile.point_id, profile.month)


@transaction.atomic
def withdraw_profile(profile: ProfileMonth) -> None:
    ProfileMonth.objects.filter(pk=profile.pk).supersede()
    announce(profile.point_id, profile.month)
