"""From register readings to the use of any run of days. A reading dated D is the state at the end of D."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise

from common.findings import Parked
from common.periods import DAY, Period
from common.text import Text, joined, text
from customers.metering.channels import REGISTERS
from tariffs.spec import ALL_DAY
from tariffs.wording import zone_name
from tariffs.zone_names import Spelling

TOTAL = ""


@dataclass(frozen=True, slots=True)
class Meter:
    serial: str
    multiplier: Decimal = Decimal(1)
    digits: int | None = None
    removed_on: date | None = None
    reserve: bool = False
    # `multiplier` is the first. These are the later ones, each with its first day, oldest first.
    changes: tuple[tuple[date, Decimal], ...] = ()

    def multiplier_on(self, day: date) -> Decimal:
        for start, multiplier in reversed(self.changes):
            if start <= day:
                return multiplier
        return self.multiplier

    def change_within(self, days: Period) -> date | None:
        """The first day of a multiplier that holds for only some of these days."""
        return next((start for start, _ in self.changes if days.start < start < days.stop), None)


@dataclass(frozen=True, slots=True)
class Reading:
    meter: Meter
    register: str
    zone: str
    day: date
    value: Decimal
    method: str = ""
    note: str = ""
    # What is billed in place of the use since the previous reading, or of the maximum, when the meter was faulty.
    estimated_use: Decimal | None = None
    # The day of that previous reading. The faulty meter's readings between the two count for nothing.
    estimated_since: date | None = None

    @property
    def is_estimate(self) -> bool:
        return self.method == "estimated" or self.estimated_use is not None

    @property
    def multiplier(self) -> Decimal:
        """That of the use or the maximum which this reading closes."""
        return self.meter.multiplier_on(self.day)

    @property
    def peak(self) -> Decimal:
        """A maximum in kW."""
        return self.value * self.multiplier if self.estimated_use is None else self.estimated_use


@dataclass(frozen=True, slots=True)
class Span:
    """The days between two readings of one register.

    `use` is None after a drop that is no rollover, and where the multiplier changed on the way.
    """

    days: Period
    opening: Reading
    closing: Reading
    use: Decimal | None

    def within(self, period: Period) -> Fraction:
        if self.use is None:
            raise self._unknown()
        shared = (self.days & period).days
        return Fraction(self.use) if shared == self.days.days else Fraction(self.use) * shared / self.days.days

    def _unknown(self) -> Parked:
        meter = self.opening.meter
        change = meter.change_within(Period.through(self.opening.day + DAY, self.closing.day))
        if change is None or advance(meter, self.opening.value, self.closing.value) is None:
            return Parked("reading_drop", self.drop())
        reason = text(
            "Meter {meter}, {register}: the multiplier changes on {day}, so a reading of {opening} is needed.",
            meter=meter.serial,
            register=register_name(self.opening.register, self.opening.zone),
            day=change,
            opening=change - DAY,
        )
        return Parked("reading_missing", reason)

    def drop(self) -> Text:
        return text(
            "Meter {meter}, {register}: the reading falls from {before} on {first} to {after} on {last}. "
            "Mend the reading, or enter the exchange of the meter.",
            meter=self.opening.meter.serial,
            register=register_name(self.opening.register, self.opening.zone),
            before=self.opening.value,
            first=self.opening.day,
            after=self.closing.value,
            last=self.closing.day,
        )


def register_name(register: str, zone: str) -> Text:
    return joined([REGISTERS[register], zone_name(zone)], " – ") if zone else REGISTERS[register]


def advance(meter: Meter, before: Decimal, after: Decimal) -> Decimal | None:
    """How far a register moved. A drop from the top tenth of its range into the bottom tenth is a rollover."""
    if after >= before:
        return after - before
    if meter.digits:
        capacity = 10**meter.digits
        if capacity * 9 <= before * 10 < capacity * 10 and after * 10 < capacity:
            return after + capacity - before
    return None


def _overtaken(readings: list[Reading]) -> list[Reading]:
    """Estimates that the next real reading shows to be too high. They give way to it."""
    following: dict[tuple[str, Meter, str], Reading] = {}
    found = []
    for reading in reversed(readings):
        series = reading.register, reading.meter, reading.zone
        if reading.method != "estimated":
            following[series] = reading
        elif reading.register != "max_demand" and series in following:
            is_first = not any(
                (each.register, each.meter, each.zone) == series and each.day < reading.day for each in readings
            )
            if not is_first and advance(reading.meter, reading.value, following[series].value) is None:
                found.append(reading)
    return found


def _inside(reading: Reading, fault: Reading) -> bool:
    same = (reading.meter, reading.register, reading.zone) == (fault.meter, fault.register, fault.zone)
    return same and (fault.estimated_since or fault.day) < reading.day < fault.day


def respelt(readings: list[Reading], spelling: Spelling) -> list[Reading]:
    """With one name for each zone. Of a day's readings under two of its names, the one already so spelt counts."""
    if all(spelling(each.zone) == each.zone for each in readings):
        return readings
    kept: dict[tuple[Meter, str, str, date], Reading] = {}
    for each in readings:
        place = each.meter, each.register, spelling(each.zone), each.day
        if place not in kept or each.zone == place[2]:
            kept[place] = replace(each, zone=place[2])
    return list(kept.values())


class Registers:
    """All readings of one delivery point. A zone is found under any of its names."""

    def __init__(
        self,
        readings: Iterable[Reading] = (),
        contract_starts: Collection[date] = (),
        spelling: Spelling | None = None,
    ) -> None:
        self._as_stored = sorted(readings, key=lambda reading: (reading.day, reading.meter.serial))
        self._stored_zones = {each.zone for each in self._as_stored} - {TOTAL}
        self.spelling = spelling or Spelling()
        self.readings = respelt(self._as_stored, self.spelling) if self._stored_zones else self._as_stored
        self.overtaken = _overtaken(self.readings) if any(each.method == "estimated" for each in self.readings) else []
        if self.overtaken:
            self.readings = [each for each in self.readings if each not in self.overtaken]
        for fault in [each for each in self.readings if each.estimated_use is not None and each.estimated_since]:
            self.readings = [each for each in self.readings if not _inside(each, fault)]
        self.contract_starts = contract_starts
        first = self.readings[0].day if self.readings else None
        # A point's very first reading, taken on a contract's first day, is the state at the start of that day.
        self._opening_day = first if first in contract_starts else None
        # Sets of zones that hold all the energy, whatever other zones a meter has.
        self._counts: tuple[frozenset[str], ...] = (frozenset({ALL_DAY}),)
        series: dict[tuple[str, Meter, str], list[Reading]] = defaultdict(list)
        for reading in self.readings:
            series[reading.register, reading.meter, reading.zone].append(reading)
        self._meters: dict[str, dict[Meter, dict[str, list[Span]]]] = defaultdict(lambda: defaultdict(dict))
        self._lives: dict[str, dict[Meter, Period]] = defaultdict(dict)
        for (register, meter, zone), rows in series.items():
            if register != "max_demand":
                self._meters[register][meter][zone] = [self._span(*pair) for pair in pairwise(rows)]
                life = Period(self.moment(rows[0]), self.moment(rows[-1]))
                known = self._lives[register].get(meter, life)
                self._lives[register][meter] = Period(min(life.start, known.start), max(life.stop, known.stop))

    @property
    def zoned(self) -> bool:
        return bool(self._stored_zones)

    def spelt(self, spelling: Spelling) -> "Registers":
        """The same readings, with zones named as a tariff names them."""
        if all(spelling(zone) == self.spelling(zone) == zone for zone in self._stored_zones):
            view = copy(self)
            view.spelling = spelling
        else:
            view = Registers(self._as_stored, self.contract_starts, spelling)
            view._counts = self._counts
        return view

    def also_counted_by(self, schedules: Iterable[frozenset[str]]) -> "Registers":
        """The same readings, where each of these sets of zones counts all the energy once more."""
        view = copy(self)
        view._counts = (*self._counts, *schedules)
        return view

    def _full_counts(self, zones: Collection[str]) -> list[list[str]]:
        counts = (set(map(self.spelling, count)) for count in self._counts)
        return [sorted(count) for count in counts if count.issubset(zones)]

    def moment(self, reading: Reading) -> date:
        """The day at whose start the register stood at the reading's value."""
        return reading.day if reading.day == self._opening_day else reading.day + DAY

    def _span(self, opening: Reading, closing: Reading) -> Span:
        moved = advance(opening.meter, opening.value, closing.value)
        use = None if moved is None else moved * closing.multiplier
        if (
            use
            and opening.meter.changes
            and opening.meter.change_within(Period.through(opening.day + DAY, closing.day))
        ):
            use = None
        if closing.estimated_use is not None:
            use = closing.estimated_use
        return Span(Period(self.moment(opening), self.moment(closing)), opening, closing, use)

    def has(self, register: str, period: Period) -> bool:
        """Whether some meter should have counted this register in the period."""
        return any(self._duty(register, meter) & period for meter in self._lives.get(register, ()))

    def zones(self, register: str, period: Period) -> set[str]:
        return {
            zone
            for zones in self._meters.get(register, {}).values()
            for zone, spans in zones.items()
            if any(span.days & period for span in spans)
        }

    def meters(self, period: Period) -> int:
        """How many main meters counted active energy side by side on the period's first day."""
        lives = self._lives.get("active_import", {})
        return sum(not meter.reserve and period.start in life for meter, life in lives.items())

    def maxima(self, period: Period) -> list[Reading]:
        return [
            reading
            for reading in self.readings
            if reading.register == "max_demand" and self.moment(reading) - DAY in period and not reading.meter.reserve
        ]

    def use(self, register: str, period: Period, zone: str = TOTAL) -> Fraction:
        return sum((span.within(period) for span in self.spans(register, period, zone)), Fraction())

    def spans(self, register: str, period: Period, zone: str = TOTAL) -> list[Span]:
        """The spans that measure every day of the period, or the reason why there are none."""
        zone = self.spelling(zone)
        try:
            return self._main_spans(register, period, zone)
        except Parked:
            if stand_in := self._reserve_spans(register, period, zone):
                return stand_in
            raise

    def _reserve_spans(self, register: str, period: Period, zone: str) -> list[Span]:
        """A reserve meter stands in for all of these days, where it is clear which meter it doubles."""
        meters = self._lives.get(register, {})
        reserves = [meter for meter, life in meters.items() if meter.reserve and life & period]
        duties = [self._duty(register, meter) & period for meter in meters if not meter.reserve]
        if len(reserves) != 1 or any(one & other for one, other in combinations(duties, 2)):
            return []
        try:
            return self._meter_spans(register, reserves[0], period, zone)
        except Parked:
            return []

    def _main_spans(self, register: str, period: Period, zone: str) -> list[Span]:
        found: list[Span] = []
        covered: list[Period] = []
        for meter in self._lives.get(register, ()):
            if not meter.reserve and (days := self._duty(register, meter) & period):
                found += self._meter_spans(register, meter, days, zone)
                covered.append(days)
        for gap in period.gaps(covered):
            if not self._is_exchange(register, gap):
                reason = text(
                    "{register}: no readings cover {first} to {last}. The opening reading is dated {opening}.",
                    register=register_name(register, zone),
                    first=gap.start,
                    last=gap.last,
                    opening=gap.start - DAY,
                )
                raise Parked("reading_missing", reason)
        return found

    def known_use(self, register: str, period: Period) -> tuple[Fraction, list[Period]]:
        """The use of the days that readings do cover, and those days."""
        total, covered = Fraction(), []
        for meter, zones in self._meters.get(register, {}).items():
            if meter.reserve:
                continue
            left = [period]
            for names in ([TOTAL], *self._full_counts(zones), [zone for zone in zones if zone != TOTAL]):
                counted = []
                for span in (span for name in names for span in zones.get(name, ())):
                    for part in left:
                        if span.days.start < part.stop and part.start < span.days.stop:
                            total += span.within(part)
                            counted.append(span.days & part)
                left = [gap for part in left for gap in part.gaps(counted)]
                covered += counted
        for gap in period.gaps(covered):
            for meter, life in self._lives.get(register, {}).items():
                if meter.reserve and (days := life & gap) and (spans := self._reserve_spans(register, days, TOTAL)):
                    total += sum(span.within(days) for span in spans)
                    covered.append(days)
        return total, covered

    def _duty(self, register: str, meter: Meter) -> Period:
        """The days for which a meter must have readings: from its first, until it was removed or succeeded."""
        life = self._lives[register][meter]
        if meter.removed_on:
            return Period(life.start, meter.removed_on + DAY)
        succeeded = any(
            other != meter and not other.reserve and its.start >= life.stop and its.start > life.start
            for lives in (self._lives[register], self._lives.get("active_import", {}))
            for other, its in lives.items()
        )
        return life if succeeded else Period(life.start, date.max)

    def _is_exchange(self, register: str, gap: Period) -> bool:
        """A meter read for the last time one day, and its successor for the first time the next, lose nothing."""
        lives = self._lives.get(register, {}).values()
        return (
            gap.days == 1
            and any(life.stop == gap.start for life in lives)
            and any(life.start == gap.stop for life in lives)
        )

    def _meter_spans(self, register: str, meter: Meter, days: Period, zone: str) -> list[Span]:
        series = {
            name: [span for span in spans if span.days.start < days.stop and days.start < span.days.stop]
            for name, spans in self._meters[register][meter].items()
        }
        if zone == TOTAL:
            zoned = self._zones_in_use(register, meter, days)
            whole = {name for name, spans in series.items() if not days.gaps(span.days for span in spans)}
            wanted = [TOTAL] if TOTAL in whole or not zoned else next(iter(self._full_counts(whole)), zoned)
        else:
            wanted = [zone]
        for name in wanted:
            if gaps := days.gaps(span.days for span in series.get(name, ())):
                raise self._gap(register, meter, name, gaps[0])
        return [span for name in wanted for span in series[name]]

    def _zones_in_use(self, register: str, meter: Meter, days: Period) -> list[str]:
        """The zones read from the last reading before these days to the first one after them."""
        own = [each for each in self.readings if each.register == register and each.meter == meter and each.zone]
        moments = [self.moment(each) for each in own]
        since = max((moment for moment in moments if moment <= days.start), default=days.start)
        until = min((moment for moment in moments if moment >= days.stop), default=days.stop)
        return sorted({each.zone for each, moment in zip(own, moments, strict=True) if since <= moment <= until})

    def _gap(self, register: str, meter: Meter, zone: str, gap: Period) -> Parked:
        name = register_name(register, zone)
        if zone not in self._meters[register][meter]:
            reason = text("Meter {meter} has no readings of: {register}.", meter=meter.serial, register=name)
            return Parked("zone_reading_missing", reason)
        reason = text(
            "Meter {meter}, {register}: a reading is missing, so the use from {first} to {last} is not known.",
            meter=meter.serial,
            register=name,
            first=gap.start,
            last=gap.last,
        )
        return Parked("reading_missing", reason)
