"""What there is to read at some points on a day, and whether a value read is believable."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils import timezone

from common.numbers import trimmed, whole
from common.periods import add_months
from common.text import Text, joined
from customers import qualification
from customers.metering import needs, registers, spellings
from customers.metering.channels import REGISTERS, unit_of
from customers.metering.models import Meter, Reading, with_changes
from customers.metering.plausibility import points as limiting
from customers.metering.plausibility import readings as judging
from customers.models import DeliveryPoint, Terms
from tariffs import spec, store
from tariffs.national import National
from tariffs.zone_names import Spelling, meaning

TIMES, FROM_UNITS = judging.TIMES, judging.FROM_UNITS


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
    # Read on first use, unless it is given.
    limits: limiting.Point | None = field(default=None, compare=False)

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
    def multiplier(self) -> Decimal:
        return self.meter.multiplier_on(self.day)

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
            return trimmed(value * self.multiplier)
        use = self._series(value).use(self.previous.day, self.day) if self.previous else None
        return None if use is None else trimmed(use)

    def usual_use(self) -> int | None:
        """The median daily use of the last readings, times the days since the previous one."""
        daily = self._series(Decimal()).daily_uses([each.day for each in self.earlier])
        return whole(judging.usual(daily, (self.day - self.earlier[-1].day).days)) if daily else None

    def doubt(self, value: Decimal) -> Text | None:
        """All that speaks against the value."""
        self.limits = self.limits or limiting.load([self.meter.point_id])[self.meter.point_id]
        found = [each.reason for each in judging.doubts(self.limits, [self._series(value)], timezone.localdate())]
        return joined(found, " ") if len(found) > 1 else next(iter(found), None)

    def _series(self, value: Decimal) -> judging.Series:
        readings = (*self.earlier, self.reading(value, ""), self.following)
        states = {each.day: each for each in readings if each}
        replaced = self.stored.value if self.stored else None
        return judging.Series(self.meter.plain(), self.register, self.zone, states, {self.day: replaced})


def dials(points: Sequence[DeliveryPoint], day: date, *, reach_back: bool = False) -> list[Dial]:
    """Of the meters in place on the day, in the order of `points`.

    With `reach_back`, a point's first meters are taken to have been there before their first readings.
    """
    history: dict[int, list[Reading]] = defaultdict(list)
    for reading in Reading.objects.current().filter(meter__point__in=points).order_by("day"):
        history[reading.meter_id].append(reading)
    meters: dict[int, list[Meter]] = defaultdict(list)
    for meter in with_changes(Meter.objects.filter(point__in=points).select_related("point")):
        meters[meter.point_id].append(meter)
    national, found = store.national(), []
    for point in points:
        own = meters[point.pk]
        firsts = [history[meter.pk][0].day for meter in own if history[meter.pk]]
        on = max(day, min(firsts, default=day)) if reach_back else day
        for meter in own:
            if _in_place(meter, own, history, on):
                found += of_meter(meter, day, history[meter.pk], national)
    limits = limiting.load([point.pk for point in points])
    for dial in found:
        dial.limits = limits[dial.meter.point_id]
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
    wanted = list(needed(meter.point, day, national or store.national()))
    spelling = _spelling(meter, {each.zone for each in history}, {zone for _, zone in wanted})
    names = {(each.register, spelling(each.zone)) for each in history if each.day in recent}
    names |= {(register, spelling(zone)) for register, zone in wanted if zone or not _counts(names, register)}
    found = {name: Dial(meter, *name, day) for name in sorted(names, key=lambda n: (list(REGISTERS).index(n[0]), n[1]))}
    spelt = {(each.register, each.zone, each.day) for each in history}
    for reading in history:
        zone = spelling(reading.zone)
        if zone != reading.zone and (reading.register, zone, reading.day) in spelt:
            continue
        if dial := found.get((reading.register, zone)):
            if reading.day < day:
                dial.earlier.append(reading)
            elif reading.day == day:
                dial.stored = reading
            elif dial.following is None and reading.method != "estimated":
                dial.following = reading
    return list(found.values())


def _spelling(meter: Meter, stored: set[str], wanted: set[str]) -> Spelling:
    """The point's tariffs are asked only where a zone has two names."""
    if len(set(map(meaning, stored | wanted))) == len(stored | wanted):
        return Spelling()
    return spellings.at([meter.point_id])[meter.point_id]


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
