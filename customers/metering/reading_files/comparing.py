"""Compares a file's readings with the stored ones, a batch of delivery points at a time."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeAlias, cast

from django.utils import timezone

from common.periods import DAY
from common.tables.sources import Sources
from common.text import Text, text
from customers.importing import Preview
from customers.metering import registers, spellings
from customers.metering.channels import REGISTERS, unit_of
from customers.metering.models import Meter, Reading
from customers.metering.plausibility import points as limiting
from customers.metering.plausibility import readings as judging
from customers.metering.reading_files.meters import Meters
from customers.metering.reading_files.spool import Row
from customers.models import DeliveryPoint
from tariffs.zone_names import Spelling

ESTIMATED = "estimated"


class Stored(NamedTuple):
    pk: int
    value: Decimal
    method: str
    estimated_use: Decimal | None


# By meter id, register and zone, and then by day.
History: TypeAlias = dict[tuple[int, str, str], dict[date, Stored]]


@dataclass
class Writes:
    meters: Meters
    superseded: list[int] = field(default_factory=list)
    readings: list[tuple[Meter, Row]] = field(default_factory=list)


class Comparison:
    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.preview = Preview(warnings=list(sources.warnings))
        self._use: dict[str, Decimal] = defaultdict(Decimal)
        self._today = timezone.localdate()
        self._new_meters = 0

    def batch(self, rows: dict[str, list[Row]], *, lock: bool) -> Writes:
        found = DeliveryPoint.objects.filter(ppe__in=rows)
        points = dict((found.select_for_update() if lock else found).values_list("ppe", "pk"))
        writes = Writes(Meters(list(points.values()), self.sources, self.preview))
        zoned = [point for ppe, point in points.items() if any(row.zone for row in rows[ppe])]
        spelt = spellings.at(zoned) if zoned else {}
        history, limits = _history(list(points.values()), spelt), limiting.load(list(points.values()))
        for ppe, own in rows.items():
            if ppe not in points:
                cause = text("There is no delivery point {ppe}. Import its contract first.", ppe=ppe)
                self.sources.fault(own[0].place, "ppe", cause)
                continue
            self.preview.points += 1
            self.preview.cover(min(row.day for row in own), max(row.day for row in own))
            point = points[ppe]
            assigned = writes.meters.assign(point, _respelt(own, spelt[point]) if point in spelt else own)
            judged = [series for meter, its in assigned for series in self._meter(meter, its, history, writes)]
            judged += _forerunners(judged, writes.meters.stored_at(point), history)
            for doubt in judging.doubts(limits[point], judged, self._today):
                if doubt.kind is not judging.Kind.LOW:
                    self.preview.doubt(partial(self._worded, doubt))
        self._new_meters += len(writes.meters.created)
        return writes

    def totals(self) -> list[Text]:
        use = [
            text(
                "{register}: {amount} {unit} since the previous readings",
                register=label,
                amount=amount,
                unit=unit_of(name),
            )
            for name, label in REGISTERS.items()
            if (amount := self._use[name].normalize())
        ]
        return use + ([text("New meters: {count}", count=self._new_meters)] if self._new_meters else [])

    def _meter(self, meter: Meter, rows: list[Row], history: History, writes: Writes) -> list[judging.Series]:
        """Returns the file's registers as they will be stored."""
        use: dict[str, dict[str, Decimal]] = defaultdict(dict)
        plain, found = meter.plain(), []
        for (register, zone), series in self._series(rows).items():
            stored = history.get((meter.pk, register, zone), {})
            taken = {day: row for day, row in series.items() if self._takes(meter, row, stored.get(day))}
            writes.readings += [(meter, row) for row in taken.values()]
            writes.superseded += [stored[day].pk for day in taken if day in stored]
            fresh = {day: stored[day].value if day in stored else None for day in taken}
            found.append(judging.Series(plain, register, zone, {**stored, **taken}, fresh))
            if register == "max_demand":
                for day in taken:
                    self.preview.touch(meter.point_id, day)
            else:
                use[register][zone] = self._follow(meter, found[-1], series)
        for register, zones in use.items():
            # A meter may report its total beside its zones.
            self._use[register] += zones.get(registers.TOTAL) or sum(zones.values())
        return found

    def _series(self, rows: list[Row]) -> dict[tuple[str, str], dict[date, Row]]:
        series: dict[tuple[str, str], dict[date, Row]] = defaultdict(dict)
        for row in rows:
            days = series[row.register, row.zone]
            first = days.setdefault(row.day, row)
            if first.value != row.value:
                cause = text(
                    "The same reading is {value} here and {known} in {other}.",
                    value=row.value,
                    known=first.value,
                    other=self.sources.name(first.place),
                )
                self.sources.fault(row.place, "value", cause)
            elif first.method == ESTIMATED and row.method not in ("", ESTIMATED):
                days[row.day] = row
        return series

    def _takes(self, meter: Meter, row: Row, old: Stored | None) -> bool:
        """Counts a reading, and says whether it is to be written."""
        same = old is not None and old.value == row.value
        # An estimate that comes back without a method is still that estimate.
        if old is None or (old.method == ESTIMATED and row.method != ESTIMATED and (row.method or not same)):
            self.preview.new += 1
            return True
        if same:
            self.preview.unchanged += 1
            return False
        which = text(
            "Meter {meter}, {register}, {day}",
            meter=meter.serial,
            register=registers.register_name(row.register, row.zone),
            day=row.day,
        )
        if row.method == ESTIMATED and old.method != ESTIMATED:
            self.preview.unchanged += 1
            note = text(
                "{reading}: the estimate is left out, since the real {old} is stored.", reading=which, old=old.value
            )
            self.preview.warn(self.sources.at(row.place, note))
            return False
        self.preview.conflicting += 1
        conflict = text(
            "{reading}: {old} is stored, and the file has {new}.", reading=which, old=old.value, new=row.value
        )
        self.preview.conflict(self.sources.at(row.place, conflict))
        if old.estimated_use is not None:
            note = text(
                "{reading}: replacing it also drops the estimate of {use} for the faulty meter.",
                reading=which,
                use=old.estimated_use,
            )
            self.preview.warn(self.sources.at(row.place, note))
        return True

    def _follow(self, meter: Meter, series: judging.Series, rows: dict[date, Row]) -> Decimal:
        """Notes the days that a register's rows bear on. Returns the use that they close."""
        states, use = series.states, Decimal()
        if series.fresh:
            first = min(series.fresh)
            # A reading bears on every day since the last real one, because estimates between them may give way.
            real = (day for day, old in states.items() if day < first and old.method != ESTIMATED)
            self.preview.touch(meter.point_id, max((day + DAY for day in real), default=first))
        for before, after in pairwise(sorted(states)):
            if after in rows and (moved := registers.advance(series.meter, states[before].value, states[after].value)):
                use += moved * series.meter.multiplier_on(after)
        return use

    def _worded(self, doubt: judging.Doubt) -> Text:
        series, message = doubt.series, doubt.in_full
        if doubt.between:
            first, last = doubt.between
            message = text(
                "Meter {meter}, {register}: the reading falls from {before} on {first} to {after} on {last}. "
                "The contract is not billed until this is mended.",
                meter=series.meter.serial,
                register=registers.register_name(series.register, series.zone),
                before=series.states[first].value,
                first=first,
                after=series.states[last].value,
                last=last,
            )
        elif doubt.kind is judging.Kind.FUTURE:
            message = doubt.reason
        return self.sources.at(cast(Row, series.states[doubt.day]).place, message)


def _forerunners(judged: list[judging.Series], meters: list[Meter], history: History) -> list[judging.Series]:
    """The same registers of the point's meters that the file does not name."""
    named = {series.meter.serial for series in judged}
    return [
        judging.Series(meter.plain(), register, zone, history[meter.pk, register, zone])
        for meter in meters
        if meter.serial not in named
        for register, zone in {(series.register, series.zone) for series in judged}
    ]


def _respelt(rows: list[Row], spelling: Spelling) -> list[Row]:
    return [row if (zone := spelling(row.zone)) == row.zone else row._replace(zone=zone) for row in rows]


def _history(points: list[int], spelt: dict[int, Spelling]) -> History:
    history: History = defaultdict(dict)
    rows = Reading.objects.current().filter(meter__point__in=points).order_by()
    for point, meter, register, zone, day, pk, value, method, estimated_use in rows.values_list(
        "meter__point", "meter", "register", "zone", "day", "pk", "value", "method", "estimated_use"
    ):
        name = spelt[point](zone) if point in spelt else zone
        if name == zone or day not in history[meter, register, name]:
            history[meter, register, name][day] = Stored(pk, value, method, estimated_use)
    return history
