"""Puts the doubts about data entered by hand to the user."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone

from common import dating, doubts
from common.text import text
from customers.metering import stored
from customers.metering.models import Reading
from customers.metering.plausibility import points, profiles, readings
from customers.metering.plausibility.readings import Kind, Series
from customers.metering.registers import respelt
from tariffs.zone_names import Spelling

_MOST_QUESTIONS = 20


class Place(NamedTuple):
    """Where a reading stands, whichever version it is."""

    point: int
    meter: str
    register: str
    zone: str
    day: date

    @classmethod
    def of(cls, reading: Reading) -> "Place":
        return cls(reading.meter.point_id, reading.meter.serial, reading.register, reading.zone, reading.day)


def about_readings(fresh: Mapping[Place, Decimal | None], checked: Collection[Place] = ()) -> None:
    """`fresh` have just been stored, each in place of the value given. The user has already confirmed `checked`."""
    found = [doubt for place, doubt in _doubts(fresh) if place not in checked and _is_worth_asking(doubt)]
    if doubts.on_screen() and all(doubt.kind is Kind.INVOICED for doubt in found):
        return  # The screen asks by itself if an invoice's amount changes.
    for doubt in found[:_MOST_QUESTIONS]:
        doubts.ask(doubt.in_full)
    if len(found) > _MOST_QUESTIONS:
        doubts.ask(text("Further doubtful values, not listed: {count}.", count=len(found) - _MOST_QUESTIONS))


def _is_worth_asking(doubt: readings.Doubt) -> bool:
    """An estimate may be low on purpose, and only an estimate may lie ahead."""
    state = doubt.series.states[doubt.day]
    if state.method == "estimated":
        return doubt.kind is not Kind.LOW
    return doubt.kind is not Kind.FUTURE and (doubt.kind is not Kind.LOW or state.estimated_use is None)


def _doubts(fresh: Mapping[Place, Decimal | None]) -> Iterator[tuple[Place, readings.Doubt]]:
    ids = sorted({place.point for place in fresh})
    days: dict[tuple[int, str, str, str], dict[date, Decimal | None]] = defaultdict(dict)
    zones = defaultdict(set)
    for place, old in fresh.items():
        days[place[:4]][place.day] = old
        zones[place.point].add(place.zone)
    known, read = points.load(ids), stored.readings(ids)
    for point in ids:
        states: dict[tuple, dict[date, readings.State]] = defaultdict(dict)
        for each in respelt(read[point], Spelling(zones[point])):
            states[each.meter, each.register, each.zone][each.day] = each
        everything = [
            Series(meter, register, zone, own, days[point, meter.serial, register, zone])
            for (meter, register, zone), own in states.items()
        ]
        everything.sort(key=lambda series: (series.meter.serial, series.register, series.zone))
        for doubt in readings.doubts(known[point], everything, timezone.localdate()):
            yield Place(point, doubt.series.meter.serial, doubt.series.register, doubt.series.zone, doubt.day), doubt


def about_profile(month: profiles.Month) -> None:
    if len(changed := month.changed):
        dating.not_in_future(text("The day of the values"), month.day_of(changed[-1]))
    for _, reason in profiles.doubts([month]):
        doubts.ask(reason)
