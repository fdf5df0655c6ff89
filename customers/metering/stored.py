"""Stored meter data as the plain objects that rating reads. Any number of points takes five queries."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q

from common.periods import Period, add_months
from customers.metering import filling, registers, series
from customers.metering.models import Meter, ProfileEstimate, ProfileMonth, Reading, with_changes
from customers.metering.registers import Meter as PlainMeter


@dataclass(frozen=True)
class PointData:
    registers: registers.Registers
    profile: series.Profile
    filled: tuple[filling.Filled, ...]
    meters: tuple[PlainMeter, ...] = ()


def of_points(points: Collection[int], days: Period, starts: Mapping[int, Collection[date]]) -> dict[int, PointData]:
    """Every channel for `days`, and import for the year before, which annual use needs.

    `starts` are the first days of each point's contracts.
    """
    first = days.start.replace(day=1)
    wanted = Q(month__gte=first) | Q(channel="active_import", month__gte=add_months(first, -13))
    wanted &= Q(point__in=points, month__lt=days.stop)
    meters, fitted = _meters(points), defaultdict(list)
    for point, meter in meters.values():
        fitted[point].append(meter)
    read, months = _readings(points, meters), profile_months(wanted)
    by_point = {point: registers.Registers(read[point], starts[point]) for point in points}
    filled = defaultdict(list)
    for row in ProfileEstimate.objects.current().filter(wanted):
        key, own = (row.channel, row.month), months[row.point_id]
        own[key], hours = filling.fill(
            own[key] if key in own else series.blank(Period.month_of(row.month)),
            series.unpack(row.packed, row.month),
            channel=row.channel,
            month=row.month,
            note=row.note,
            registers=by_point[row.point_id],
        )
        filled[row.point_id].append(hours)
    return {
        point: PointData(by_point[point], series.Profile(months[point]), tuple(filled[point]), tuple(fitted[point]))
        for point in points
    }


def readings(points: Collection[int], days: Period | None = None) -> dict[int, list[registers.Reading]]:
    return _readings(points, _meters(points), days)


def _meters(points: Collection[int]) -> dict[int, tuple[int, registers.Meter]]:
    """By id, each with its point."""
    return {meter.pk: (meter.point_id, meter.plain()) for meter in with_changes(Meter.objects.filter(point__in=points))}


def _readings(
    points: Collection[int], meters: Mapping[int, tuple[int, registers.Meter]], days: Period | None = None
) -> dict[int, list[registers.Reading]]:
    rows = Reading.objects.current().filter(meter__point__in=points).order_by("register", "zone")
    if days:
        rows = rows.filter(day__range=(days.start, days.last))
    found = defaultdict(list)
    columns: Any = rows.values_list(
        "meter", "register", "zone", "day", "value", "method", "note", "estimated_use", "estimated_since"
    )
    for meter_id, *values in columns:
        if meter_id in meters:
            point, meter = meters[meter_id]
            found[point].append(registers.Reading(meter, *values))
    return found


def profile_months(wanted: Q) -> dict[int, dict[tuple[str, date], series.Slots]]:
    rows = ProfileMonth.objects.current().filter(wanted).order_by()
    found: dict[int, dict[tuple[str, date], series.Slots]] = defaultdict(dict)
    for point, channel, month, packed in rows.values_list("point", "channel", "month", "packed"):
        found[point][channel, month] = series.unpack(packed, month)
    return found
