"""What there is to read at some points on a day, and whether a value read is believable."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from django.utils import timezone

from common.numbers import trimmed, whole
from common.periods import add_months
from common.text import Text, text
from customers import qualification
from customers.metering import needs, registers
from customers.metering.channels import REGISTERS, unit_of
from customers.metering.models import Meter, Reading
from customers.models import DeliveryPoint, Terms
from tariffs import spec, store
from tariffs.national import National

# Use this many times above or below the usual is doubtful, once either is large enough to matter.
TIMES = 3
FROM_UNITS = 100
_SPANS_COMPARED = 6


@dataclass
class Dial:
    """One register of one meter, with its readings before the day, oldest first."""

    meter: Meter
    register: str
    zone: str
    day: date
    earlier: list[Reading] = field(default_factory=list)
    # What is already stored for the day.
    stored: Reading | None = None
    # The first real reading after the day.
    following: Reading | None = None

    @property
    def key(self) -> str:
        return f"{self.meter.pk}-{self.register}-{self.zone.encode().hex()}"

    @property
    def name(self) -> Text:
        return registers.register_name(self.register, self.zone)

    @property
    def unit(self) -> str:
        return unit_of(self.register)

    @property
    def previous(self) -> Reading | None:
        return self.earlier[-1] if self.earlier else None

    def reading(self, value: Decimal, method: str, note: str = "") -> Reading:
        return Reading(
            meter=self.meter,
            register=self.register,
            zone=self.zone,
            day=self.day,
            value=value,
            method=method,
            note=note,
        )

    def use(self, value: Decimal) -> Decimal | None:
        if self.register == "max_demand":
            return trimmed(value * self.meter.multiplier)
        moved = registers.advance(self.meter.plain(), self.previous.value, value) if self.previous else None
        return None if moved is None else trimmed(moved * self.meter.multiplier)

    def usual_use(self) -> int | None:
        """The median daily use of the last readings, times the days since the previous one."""
        daily = [
            Fraction(moved * self.meter.multiplier) / (after.day - before.day).days
            for before, after in pairwise(self.earlier[-_SPANS_COMPARED - 1 :])
            if (moved := registers.advance(self.meter.plain(), before.value, after.value)) is not None
        ]
        return whole(median_low(daily) * (self.day - self.earlier[-1].day).days) if daily else None

    def doubt(self, value: Decimal) -> Text | None:
        use, limit = self.use(value), self.meter.point.connection_kw
        if self.day > timezone.localdate():
            return text("{day} is in the future. Is the date right?", day=self.day)
        if self.register == "max_demand":
            if limit is not None and use is not None and use > limit:
                return text("That is {kw} kW, above the connection's {limit} kW.", kw=use, limit=limit)
            return None
        if self.following and registers.advance(self.meter.plain(), value, self.following.value) is None:
            return text("Higher than the reading of {day}. Is it the same meter?", day=self.following.day)
        if self.previous is None:
            return None
        if use is None:
            return text("Lower than the previous reading.")
        if self.register == "active_import":
            if limit is not None and use > limit * 24 * (self.day - self.previous.day).days:
                return text("More than the connection of {limit} kW can carry.", limit=limit)
            if use == 0 and self.usual_use():
                return text("No use since the previous reading.")
        usual = self.usual_use()
        low, high = sorted([use, Decimal(usual or 0)])
        if usual is not None and high >= FROM_UNITS and high > TIMES * low:
            return text("About {usual} {unit} is usual.", usual=usual, unit=self.unit)
        return None


def dials(points: Sequence[DeliveryPoint], day: date, *, reach_back: bool = False) -> list[Dial]:
    """Of the meters in place on the day, in the order of `points`.

    With `reach_back`, a point's first meters are taken to have been there before their first readings.
    """
    history: dict[int, list[Reading]] = defaultdict(list)
    for reading in Reading.objects.current().filter(meter__point__in=points).order_by("day"):
        history[reading.meter_id].append(reading)
    meters: dict[int, list[Meter]] = defaultdict(list)
    for meter in Meter.objects.filter(point__in=points).select_related("point"):
        meters[meter.point_id].append(meter)
    national, found = store.national(), []
    for point in points:
        own = meters[point.pk]
        firsts = [history[meter.pk][0].day for meter in own if history[meter.pk]]
        on = max(day, min(firsts, default=day)) if reach_back else day
        for meter in own:
            if _in_place(meter, own, history, on):
                found += of_meter(meter, day, history[meter.pk], national)
    return found


def _in_place(meter: Meter, neighbours: list[Meter], history: dict[int, list[Reading]], day: date) -> bool:
    own = history[meter.pk]
    if meter.removed_on or not own:
        return meter.removed_on is None or day <= meter.removed_on
    firsts = [history[other.pk][0].day for other in neighbours if not other.reserve and history[other.pk]]
    succeeded = not meter.reserve and any(own[0].day < first and own[-1].day <= first < day for first in firsts)
    return own[0].day <= day and not succeeded


def of_meter(
    meter: Meter, day: date, history: Sequence[Reading] | None = None, national: National | None = None
) -> list[Dial]:
    """The registers of its last two reading days, and those that the contract needs."""
    if history is None:
        history = list(meter.readings.current().order_by("day"))
    recent = sorted({each.day for each in history if each.day <= day} or {each.day for each in history})[-2:]
    names = {(each.register, each.zone) for each in history if each.day in recent}
    wanted = needed(meter.point, day, national or store.national())
    names |= {(register, zone) for register, zone in wanted if zone or not _counts(names, register)}
    found = {name: Dial(meter, *name, day) for name in sorted(names, key=lambda n: (list(REGISTERS).index(n[0]), n[1]))}
    for reading in history:
        if dial := found.get((reading.register, reading.zone)):
            if reading.day < day:
                dial.earlier.append(reading)
            elif reading.day == day:
                dial.stored = reading
            elif dial.following is None and reading.method != "estimated":
                dial.following = reading
    return list(found.values())


def _counts(names: set[tuple[str, str]], register: str) -> bool:
    return any(name == register for name, _zone in names)


def terms_at(point: DeliveryPoint, day: date) -> tuple[Terms, spec.Tariff] | None:
    """The terms in force at a point, or else its first ones, if the tariff still has their group."""
    stored = Terms.objects.current().filter(contract__point=point).select_related("tariff")
    terms = stored.filter(start__lte=day).last() or stored.first()
    if terms is None:
        return None
    tariff = qualification.in_force(terms.tariff, day)
    return (terms, tariff) if terms.group in tariff.groups else None


def needed(point: DeliveryPoint, day: date, national: National) -> Iterator[tuple[str, str]]:
    """What billing needs to have read. Where a profile comes in, that is only the energy."""
    found = terms_at(point, day)
    if found is None or point.profiles.current().filter(month__range=(add_months(day, -2), day)).exists():
        yield "active_import", registers.TOTAL
        return
    yield from needs.registers(*found, day, national)
