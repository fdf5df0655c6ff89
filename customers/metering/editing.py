"""Changes that a clerk makes to meter data by hand. Each tells billing which days it concerns."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from common import dating, doubts
from common.numbers import rounded
from common.periods import DAY
from common.text import Refusal, Text, text
from customers.editing import NO_DAY, announce
from customers.metering import series, spellings
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.metering.plausibility import asking
from customers.metering.plausibility.asking import Place
from customers.metering.plausibility.profiles import Month
from customers.metering.registers import register_name
from customers.models import DeliveryPoint
from customers.signals import data_changed
from tariffs.zone_names import meaning


def lock(points: Sequence[int]) -> None:
    """Held to the end of the transaction, so that one point's data has one writer at a time."""
    list(DeliveryPoint.objects.filter(pk__in=points).order_by("pk").select_for_update().values_list("pk"))


@transaction.atomic
def save_meter(meter: Meter) -> None:
    lock([meter.point_id])
    stored = Meter.objects.filter(pk=meter.pk).first()
    if Meter.objects.filter(point=meter.point, serial=meter.serial).exclude(pk=meter.pk).exists():
        raise Refusal(text("This point already has a meter {meter}.", meter=meter.serial))
    if meter.removed_on and (stored is None or stored.removed_on != meter.removed_on):
        _check_removal(meter, meter.removed_on)
    if stored and meter.digits and meter.digits != stored.digits:
        _check_digits(meter, meter.digits)
    if stored and stored.multiplier != meter.multiplier:
        meter.mended_from = stored.multiplier
        _ask_about_mending(meter, stored.multiplier)
    meter.save()
    if stored:
        counts = any(getattr(stored, name) != getattr(meter, name) for name in ("multiplier", "digits", "reserve"))
        removals = [
            day for day in {stored.removed_on, meter.removed_on} if day and stored.removed_on != meter.removed_on
        ]
        announce(meter.point_id, date.min if counts else min(removals, default=NO_DAY))


def _check_removal(meter: Meter, day: date) -> None:
    what = text("The day of removal")
    dating.not_in_future(what, day)
    if last := Reading.objects.current().filter(meter=meter.pk).exclude(method="estimated").order_by("-day").first():
        dating.not_before(what, day, text("the meter's last reading"), last.day)


def _check_digits(meter: Meter, digits: int) -> None:
    if longer := meter.readings.current().filter(value__gte=10**digits).first():
        reason = text(
            "{value} does not fit the {digits} digits of meter {meter}.",
            value=longer.value,
            digits=digits,
            meter=meter.serial,
        )
        doubts.forbid(reason)


def _ask_about_mending(meter: Meter, old: Decimal) -> None:
    if first := meter.readings.current().order_by("day").first():
        question = text(
            "This mends the multiplier from {old} to {new} for past days too, back to the reading of {day}. "
            "If the transformers were exchanged, use “Change of multiplier” on the meter's page instead.",
            old=old,
            new=meter.multiplier,
            day=first.day,
        )
        doubts.ask(question)
    mention_profiles(meter, date.min)


def mention_profiles(meter: Meter, since: date) -> None:
    """A profile is stored already multiplied, so another multiplier does not reach it."""
    if ProfileMonth.objects.current().filter(point=meter.point_id, month__gte=since.replace(day=1)).exists():
        question = text(
            "The point's stored profiles do not change. If they came from the meter's read-outs, import those again."
        )
        doubts.ask(question)


def impossible(reading: Reading) -> Text | None:
    digits = reading.meter.digits
    if digits and reading.value >= 10**digits:
        return text("Meter {meter} shows only {digits} digits.", meter=reading.meter.serial, digits=digits)
    if reading.meter.removed_on and reading.day > reading.meter.removed_on:
        return text("Meter {meter} was removed on {day}.", meter=reading.meter.serial, day=reading.meter.removed_on)
    return None


@transaction.atomic
def save_readings(readings: Sequence[Reading], user: str, *, checked: Sequence[Reading] = ()) -> None:
    """Adds new readings and supersedes edited ones. A real reading takes the place of that day's estimate.

    It asks about each doubtful one, unless it is among those that the user has `checked`.
    """
    asking.about_readings(_store_readings(readings, user), {Place.of(each) for each in checked})


def _store_readings(readings: Sequence[Reading], user: str) -> dict[Place, Decimal | None]:
    """Returns those that say something new, each with the value that it replaced."""
    lock([reading.meter.point_id for reading in readings])
    since: dict[int, date] = {}
    fresh: dict[Place, Decimal | None] = {}
    for reading in readings:
        if reason := impossible(reading):
            raise Refusal(reason)
        if reading.method != "estimated":
            dating.not_in_future(text("The day of the reading"), reading.day)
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
        place = Place.of(reading)
        old = stored if stored and Place.of(stored) == place else rival
        if old is None or (old.value, old.estimated_use) != (reading.value, reading.estimated_use):
            fresh[place] = old.value if old else None
        reading.estimated_since = _estimated_since(reading)
        reading.save_as_successor(user)
        point = reading.meter.point_id
        since[point] = min(since.get(point, NO_DAY), *(bears_on(each) for each in (reading, stored) if each))
    data_changed.send(None, points=since)
    return fresh


@transaction.atomic
def withdraw_reading(reading: Reading) -> None:
    lock([reading.meter.point_id])
    Reading.objects.filter(pk=reading.pk).supersede()
    announce(reading.meter.point_id, bears_on(reading))


def _same_series(reading: Reading) -> "QuerySet[Reading]":
    own = Reading.objects.current().filter(meter=reading.meter, register=reading.register)
    stored = own.order_by().values_list("zone", flat=True).distinct() if reading.zone else ()
    if others := [zone for zone in stored if zone != reading.zone and meaning(zone) == meaning(reading.zone)]:
        spelling = spellings.at([reading.meter.point_id])[reading.meter.point_id]
        others = [zone for zone in others if spelling(zone) == spelling(reading.zone)]
    return own.filter(zone__in=[reading.zone, *others])


def _estimated_since(reading: Reading) -> date | None:
    if reading.estimated_use is None or reading.register == "max_demand":
        return None
    earlier = _same_series(reading).filter(day__lt=reading.day).order_by("-day")
    return reading.estimated_since or earlier.values_list("day", flat=True).first()


def bears_on(reading: Reading) -> date:
    """From the last real reading before it, because estimates between them may now give way."""
    before = _same_series(reading).filter(day__lt=reading.day).exclude(method="estimated").order_by("-day").first()
    return before.day + DAY if before else reading.day


@transaction.atomic
def exchange(
    old: Meter, last: Sequence[Reading], new: Meter, first: Sequence[Reading], user: str, *, move_later: bool = False
) -> None:
    """`last` are the old meter's final readings and `first` the new one's opening readings, all of one day.

    With `move_later`, real readings after that day are the new meter's, stored under the old one's number.
    """
    day = first[0].day
    lock([old.point_id])
    if removed := Meter.objects.get(pk=old.pk).removed_on:
        raise Refusal(text("Meter {meter} was removed on {day}.", meter=old.serial, day=removed))
    dating.happened(text("The day of the exchange"), day)
    later = old.readings.filter(day__gt=day).exclude(method="estimated")
    following = later.current().order_by("day").first()
    if following and not (move_later and old.readings.current().filter(day__lte=day).exists()):
        raise Refusal(text("Meter {meter} has a later reading, of {day}.", meter=old.serial, day=following.day))
    if change := old.multiplier_changes.current().filter(start__gt=day).first():
        reason = text(
            "Meter {meter} has a new multiplier from {day}. Undo that first.", meter=old.serial, day=change.start
        )
        raise Refusal(reason)
    old.readings.filter(day__gt=day, method="estimated").supersede()
    save_meter(new)
    moved = move_readings(later, new) if following else []
    old.removed_on = day
    save_meter(old)
    for reading in first:
        reading.meter = new
    asking.about_readings(_store_readings([*last, *first], user) | dict.fromkeys(map(Place.of, moved)))


def move_readings(readings: "QuerySet[Reading]", meter: Meter) -> list[Reading]:
    """Gives readings to another meter of the point, with their earlier versions. Returns the current ones."""
    current = list(readings.filter(superseded_at=None).order_by("day", "pk"))
    for reading in current:
        if reading.estimated_use is not None and reading.register != "max_demand":
            reason = text("The reading of {day} carries an estimate of use. Mend it to take that off.", day=reading.day)
            raise Refusal(reason)
        reading.meter = meter
        if reason_to_refuse := impossible(reading):
            raise Refusal(reason_to_refuse)
        reading.save(update_fields=["meter"])
    readings.update(meter=meter)
    if current:
        question = text(
            "Readings from {day} on become those of meter {meter}: {count}.",
            day=current[0].day,
            meter=meter.serial,
            count=len(current),
        )
        doubts.ask(question)
    return current


@transaction.atomic
def save_profile(profile: ProfileMonth, slots: series.Slots, user: str) -> None:
    lock([profile.point_id])
    stored = profile.stored_version()
    asking.about_profile(
        Month(profile.point_id, profile.channel, profile.month, slots, stored.slots if stored else None)
    )
    profile.packed, profile.total = series.pack(slots), rounded(series.kwh(slots), 3)
    profile.missing = int((slots == series.MISSING).sum())
    profile.save_as_successor(user)
    announce(profile.point_id, profile.month)


@transaction.atomic
def withdraw_profile(profile: ProfileMonth) -> None:
    lock([profile.point_id])
    ProfileMonth.objects.filter(pk=profile.pk).supersede()
    announce(profile.point_id, profile.month)
