"""What makes a tariff contradict itself. A tariff with any of these faults is never active."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import chain, combinations, islice, pairwise
from typing import get_args

from common.calendar import DayType
from common.periods import Period
from common.text import Text, joined, text
from tariffs import feefaults
from tariffs.spec import Band, Rate, Schedule, Tariff

MOST_FAULTS = 200
# Pairs of rows that only their dates or bands tell apart, which is slow.
_MOST_ALIKE = 50_000
_ON_ENERGY = ("kWh", "MWh")
_ON_POWER = ("kW/month", "MW/month", "month")
UNITS: dict[str, tuple[str, ...]] = {
    "network_fixed": _ON_POWER,
    "transitional": _ON_POWER,
    "network_variable": _ON_ENERGY,
    "system": _ON_ENERGY,
    "quality": _ON_ENERGY,
    "energy": _ON_ENERGY,
    "subscription": ("month",),
    "sale_fixed": ("month",),
}


def at(key: str, cause: Text) -> Text:
    return text("{key}: {cause}", key=key, cause=cause)


def faults(tariff: Tariff) -> list[Text]:
    """The first of them: a few thousand equal rows have millions."""
    found = chain(
        _header(tariff),
        _groups(tariff),
        (at(f"schedules.{name}", fault) for name, each in tariff.schedules.items() for fault in schedule_faults(each)),
        (
            at(f"rates[{number}].{key}", fault)
            for number, rate in enumerate(tariff.rates, 1)
            for key, fault in rate_faults(tariff, rate)
        ),
        _overlaps(tariff),
        (at(key, fault) for key, fault in feefaults.faults(tariff)),
    )
    return list(islice(found, MOST_FAULTS))


def _header(tariff: Tariff) -> Iterator[Text]:
    if tariff.valid_to < tariff.valid_from:
        yield at("valid_to", text("The last day is before the first."))
    if tariff.replaces == tariff.id:
        yield at("replaces", text("A tariff cannot replace itself."))
    if not tariff.groups:
        yield at("groups", text("A tariff needs at least one group."))
    if not tariff.rates:
        yield at("rates", text("A tariff needs at least one rate."))


def _unknown(name: str, known: list[str]) -> Text:
    return text("“{name}” is not defined in this tariff. It has: {known}.", name=name, known=joined(known or ["–"]))


def _groups(tariff: Tariff) -> Iterator[Text]:
    for code, group in tariff.groups.items():
        if group.schedule and group.schedule not in tariff.schedules:
            yield at(f"groups.{code}.schedule", _unknown(group.schedule, list(tariff.schedules)))
        for area in group.areas:
            if tariff.areas and area not in tariff.areas:
                yield at(f"groups.{code}.areas", _unknown(area, list(tariff.areas)))


def schedule_faults(schedule: Schedule) -> Iterator[Text]:
    """The first hour that has two zones or none."""
    for month in range(1, 13):
        for kind in get_args(DayType):
            zones: dict[int, set[str]] = defaultdict(set)
            for row in schedule.zones:
                for hour in row.covers(month, kind):
                    zones[hour].add(row.zone)
            for hour in range(24):
                when = text("{hour}:00 in month {month} ({day})", hour=hour, month=month, day=kind)
                if len(zones[hour]) > 1:
                    yield text("{when} is in two zones: {zones}.", when=when, zones=joined(sorted(zones[hour])))
                    return
                if not zones[hour] and not schedule.otherwise:
                    yield text("{when} is in no zone, and `otherwise` is not set.", when=when)
                    return


def rate_faults(tariff: Tariff, rate: Rate) -> Iterator[tuple[str, Text]]:
    if rate.rate is None and not rate.unreadable:
        yield "rate", text("Give the rate, or mark it as unreadable.")
    if rate.rate is not None and rate.unreadable:
        yield "unreadable", text("An unreadable rate has no figure.")
    if rate.per not in UNITS[rate.charge]:
        yield "per", text("{charge} is charged per: {units}.", charge=rate.charge, units=joined(UNITS[rate.charge]))
    if rate.start and rate.end and rate.end < rate.start:
        yield "to", text("The last day is before the first.")
    for group in rate.groups:
        if group not in tariff.groups:
            yield "groups", _unknown(group, list(tariff.groups))
    for area in rate.area:
        if tariff.areas and area not in tariff.areas:
            yield "area", _unknown(area, list(tariff.areas))
    if rate.annual_kwh and not _bands_meet(rate.annual_kwh, rate.annual_kwh):
        yield "annual_kwh", text("No annual use lies in this range.")
    yield from _zone_faults(tariff, rate)


def _zone_faults(tariff: Tariff, rate: Rate) -> Iterator[tuple[str, Text]]:
    if rate.schedule and rate.charge != "quality":
        yield "schedule", text("Only a quality rate has a schedule of its own.")
    elif rate.schedule and rate.schedule not in tariff.schedules:
        yield "schedule", _unknown(rate.schedule, list(tariff.schedules))
    elif rate.zone and UNITS[rate.charge] != _ON_ENERGY:
        yield "zone", text("Only a rate on energy has a zone.")
    elif rate.zone and rate.schedule:
        if rate.zone not in tariff.schedules[rate.schedule].names:
            yield "zone", _unknown(rate.zone, list(tariff.schedules[rate.schedule].names))
    elif rate.zone:
        groups = [
            code
            for code, group in tariff.groups.items()
            if (not rate.groups or code in rate.groups) and (not group.schedule or group.schedule in tariff.schedules)
        ]
        zones = sorted({zone for code in groups for zone in tariff.zones(code)})
        if zones and rate.zone not in zones:
            yield "zone", _unknown(rate.zone, zones)


def _overlaps(tariff: Tariff) -> Iterator[Text]:
    numbered: dict[str, list[tuple[int, Rate]]] = defaultdict(list)
    for number, rate in enumerate(tariff.rates, 1):
        numbered[rate.charge].append((number, rate))
    alike = 0
    for rates in numbered.values():
        for (first, one), (second, other) in combinations(rates, 2):
            if _selectors_differ(one, other):
                continue
            if (alike := alike + 1) > _MOST_ALIKE:
                yield at(f"rates[{second}]", text("Too many rows differ only in their dates or annual use."))
                return
            if can_both_match(tariff, one, other):
                cause = text("This row and {other} can both match the same customer.", other=f"rates[{first}]")
                yield at(f"rates[{second}]", cause)


def _selectors_differ(one: Rate, other: Rate) -> bool:
    for name in ("area", "groups", "months", "billing_months"):
        ours, theirs = getattr(one, name), getattr(other, name)
        if ours and theirs and set(ours).isdisjoint(theirs):
            return True
    # Zones of different schedules share hours whatever their names.
    for name in ("voltage", "phases", "utilisation", "flat_capacity", *["zone"] * (one.schedule == other.schedule)):
        ours, theirs = getattr(one, name), getattr(other, name)
        if ours is not None and theirs is not None and ours != theirs:
            return True
    return False


def can_both_match(tariff: Tariff, one: Rate, other: Rate) -> bool:
    if _selectors_differ(one, other):
        return False
    if one.annual_kwh and other.annual_kwh and not _bands_meet(one.annual_kwh, other.annual_kwh):
        return False
    days = _days(one) & _days(other)
    if not days or (days.days < 366 and not any(one.in_force(day) and other.in_force(day) for day in days)):
        return False
    shared = [code for code in tariff.groups if open_to(tariff, one, code) and open_to(tariff, other, code)]
    return bool(shared)


def open_to(tariff: Tariff, rate: Rate, code: str) -> bool:
    group = tariff.groups[code]
    if rate.zone and not rate.schedule and (not group.schedule or group.schedule in tariff.schedules):
        in_zone = rate.zone in tariff.zones(code)
    else:
        in_zone = True
    at_voltage = rate.voltage is None or group.voltage in (None, rate.voltage)
    return (not rate.groups or code in rate.groups) and in_zone and at_voltage


def _days(rate: Rate) -> Period:
    return Period.through(rate.start or date.min, rate.end or date(9000, 1, 1))


def _bands_meet(one: Band, other: Band) -> bool:
    edges = {Decimal(0)}
    for band in (one, other):
        edges.update(edge for edge in (band.below, band.start, band.end, band.above) if edge is not None)
    ordered = sorted({*edges, max(edges) + 1})
    return any(one.holds(kwh) and other.holds(kwh) for kwh in [*ordered, *((a + b) / 2 for a, b in pairwise(ordered))])
