"""Compares a file's readings with the stored ones, a batch of delivery points at a time."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from django.utils import timezone

from common.periods import DAY
from common.tables.sources import Sources
from common.text import Text, text
from customers.importing import Preview
from customers.metering import registers
from customers.metering.channels import REGISTERS, unit_of
from customers.metering.models import Meter, Reading
from customers.metering.reading_files.meters import Meters
from customers.metering.reading_files.spool import Row
from customers.models import DeliveryPoint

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
        history = _history(list(points.values()))
        for ppe, own in rows.items():
            if ppe not in points:
                cause = text("There is no delivery point {ppe}. Import its contract first.", ppe=ppe)
                self.sources.fault(own[0].place, "ppe", cause)
                continue
            self.preview.points += 1
            self.preview.cover(min(row.day for row in own), max(row.day for row in own))
            for meter, its in writes.meters.assign(points[ppe], own):
                self._meter(meter, its, history, writes)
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

    def _meter(self, meter: Meter, rows: list[Row], history: History, writes: Writes) -> None:
        use: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for (register, zone), series in self._series(rows).items():
            stored = history.get((meter.pk, register, zone), {})
            taken = {day: row for day, row in series.items() if self._takes(meter, row, stored.get(day))}
            if taken and max(taken) > self._today:
                note = text("{day} is in the future. Is the date right?", day=max(taken))
                self.preview.warn(self.sources.at(taken[max(taken)].place, note))
            writes.readings += [(meter, row) for row in taken.values()]
            writes.superseded += [stored[day].pk for day in taken if day in stored]
            if register == "max_demand":
                for day in taken:
                    self.preview.touch(meter.point_id, day)
            else:
                use[register][zone] = self._follow(meter, stored, series, taken)
        for register, zones in use.items():
            # A meter may report its total beside its zones.
            self._use[register] += zones.get(registers.TOTAL) or sum(zones.values())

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

    def _follow(
        self, meter: Meter, stored: dict[date, Stored], series: dict[date, Row], taken: dict[date, Row]
    ) -> Decimal:
        """Walks a register as it will be stored. Returns the use that the file's readings close."""
        values = {day: old.value for day, old in stored.items()} | {day: row.value for day, row in taken.items()}
        days, plain, use = sorted(values), meter.plain(), Decimal()
        if taken:
            first = min(taken)
            # A reading bears on every day since the last real one, because estimates between them may give way.
            real = (day for day, old in stored.items() if day < first and old.method != ESTIMATED)
            self.preview.touch(meter.point_id, max((day + DAY for day in real), default=first))
        estimates = {day for day, each in (stored | taken).items() if each.method == ESTIMATED and day != days[0]}
        for before, after in pairwise(days):
            moved = registers.advance(plain, values[before], values[after])
            if moved is not None:
                use += moved * plain.multiplier if after in series else 0
            elif before not in estimates and (row := taken.get(after) or taken.get(before)):
                drop = text(
                    "Meter {meter}, {register}: the reading falls from {before} on {first} to {after} on {last}. "
                    "The contract is not billed until this is mended.",
                    meter=meter.serial,
                    register=registers.register_name(row.register, row.zone),
                    before=values[before],
                    first=before,
                    after=values[after],
                    last=after,
                )
                self.preview.warn(self.sources.at(row.place, drop))
        return use


def _history(points: list[int]) -> History:
    history: History = defaultdict(dict)
    rows = Reading.objects.current().filter(meter__point__in=points).order_by()
    for meter, register, zone, day, pk, value, method, estimated_use in rows.values_list(
        "meter", "register", "zone", "day", "pk", "value", "method", "estimated_use"
    ):
        history[meter, register, zone][day] = Stored(pk, value, method, estimated_use)
    return history
