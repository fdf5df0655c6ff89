"""The capacity fee: flat for small customers, and for the rest by peak energy in classes K1 to K4."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from billing.rating import fine, volume
from billing.rating.case import Case
from billing.rating.energy import AGREED, running_whole
from billing.rating.fine import FINE
from billing.rating.lines import Line, Price, grouped, reach, shared_price
from billing.rating.monthly import Stay, month_lines
from billing.rating.segments import Segment
from billing.rating.sources import more_than_taken, profile_gap
from common.calendar import day_type, first_hour, hours
from common.findings import Parked
from common.numbers import whole
from common.periods import DAY, Period
from common.text import Text, joined, text
from customers.metering import series
from customers.metering.series import Slots

FACTORS = {"K1": Decimal("0.17"), "K2": Decimal("0.50"), "K3": Decimal("0.83"), "K4": Decimal(1)}
_LIMITS = (("K1", 5), ("K2", 10), ("K3", 15))
_TOP_BAND = 4


@dataclass(frozen=True, slots=True)
class Judged:
    """What a day's class rests on: the kWh in and outside the peak hours, over a span of `length` days."""

    peak: int
    other: int
    hours: tuple[int, int]
    length: int

    @property
    def delta(self) -> Fraction | None:
        """Δ = mean of a peak hour ÷ mean of another hour − 1, in percent."""
        more, base = self._ratio()
        return Fraction(more, base) if base else None

    @property
    def grade(self) -> str:
        more, base = self._ratio()
        for grade, pct in _LIMITS:
            if base and more < pct * base:
                return grade
        return "K4"

    def _ratio(self) -> tuple[int, int]:
        count = self.hours[1] - self.hours[0]
        above, below = self.peak * (24 - count), self.other * count
        return 100 * (above - below), below


@dataclass(frozen=True, slots=True)
class Peak:
    """Energy of peak hours, with its class."""

    segment: Segment
    days: Period
    kwh: int
    grade: str
    rate: Price
    how: Text | None = None
    judged: Judged | None = None


def capacity(case: Case) -> Iterator[Line]:
    flat, by_profile, by_register = [], [], {}
    rates, declared = {}, {}
    for segment in case.segments:
        day, channel = segment.days.start, case.energy.consumed_channel(segment)
        if channel is None or not case.prices.figure("capacity_peak_start", day):
            continue
        exempt = segment.household and not case.prices.value("household_capacity_due", day)
        if case.prices.flat_capacity(segment):
            flat.append(_flat(case, segment, exempt=exempt))
            if ("capacity", day.replace(day=1)) in case.supply.declared_kwh:
                reason = text("Energy is declared for the capacity fee, but this contract pays the flat rate.")
                case.journal.warn("term_ignored", reason)
        elif not exempt and (rate := case.prices.national("capacity", day, "kWh")):
            rates[segment] = rate
            if (kwh := volume.declared(case, "capacity", segment, lambda days: len(working_days(days)))) is not None:
                declared[segment] = {"": kwh}
            if channel != AGREED and case.sources.from_profile(channel, segment.days):
                by_profile.append(segment)
            elif segment not in declared:
                by_register[segment] = {"K4": _peak_register(case, segment, channel)}
    for line in month_lines("capacity", flat, text("flat rate")):
        yield replace(line, evidence={"band": _band(case)})
    peaks = [peak for segment in by_profile for peak in _classed_days(case, segment, by_profile, rates[segment])]
    how = text("Without an hourly profile, all energy of the peak hours is in class K4.")
    peaks += [Peak(s, s.days, kwh["K4"], "K4", rates[s], how) for s, kwh in running_whole(by_register).items()]
    for segment, stated in running_whole(declared).items():
        metered = [peak for peak in peaks if peak.segment is segment]
        metered = metered or [Peak(segment, segment.days, 0, "K4", rates[segment], how)]
        peaks = [*(peak for peak in peaks if peak.segment is not segment), *_as_declared(metered, stated[""])]
    yield from _volume_lines(sorted(peaks, key=lambda peak: peak.days) if declared else peaks)


def _as_declared(metered: list[Peak], kwh: int) -> Iterator[Peak]:
    """Each day keeps the class that its profile gives, and takes a share of the declared energy by its own."""
    weights = [peak.kwh for peak in metered] if any(peak.kwh for peak in metered) else [1] * len(metered)
    how = text("The energy is as the customer declared, shared among working days as the metered energy is.")
    if len(metered) == 1:
        how = text("The energy is as the customer declared.")
    if metered[0].how:
        how = joined([how, metered[0].how], " ")
    reached = given = 0
    for peak, weight in zip(metered, weights, strict=True):
        reached += weight
        share = whole(Fraction(kwh * reached, sum(weights))) - given
        given += share
        yield replace(peak, kwh=share, how=how)


def _band(case: Case) -> int:
    kwh = case.prices.annual_kwh
    return 1 if kwh < 500 else 2 if kwh <= 1200 else 3 if kwh <= 2800 else _TOP_BAND


def _flat(case: Case, segment: Segment, *, exempt: bool) -> Stay:
    price = case.prices.national(f"capacity_flat_{_band(case)}", segment.days.start, "month")
    assert price is not None
    if exempt:
        price = price.times(0, text("Households were exempt on these days."))
    elif _band(case) < _TOP_BAND:
        case.prices.doubt_annual_use()
    return Stay(segment, price, segment.days.months(), why=(case.prices.annual_use,), clauses=("capacity_flat",))


def _peak_register(case: Case, segment: Segment, channel: str) -> Fraction:
    days = segment.days
    if channel == AGREED:
        peak = _peak_hours(case, days.start)
        share = Fraction(len(working_days(days)) * (peak.stop - peak.start), len(hours(days)))
        return case.energy.exact(segment, ((AGREED, Fraction(1)),), None)["all_day"] * share
    if not case.supply.registers.has("capacity_peak", days):
        if case.supply.profile.touches(channel, case.period):
            raise profile_gap(case.supply, channel, case.period)
        reason = text("The capacity fee needs an hourly profile, or readings of the energy in capacity peak hours.")
        raise Parked("capacity_data_missing", reason)
    kwh = case.sources.total("capacity_peak", days)
    if kwh > case.sources.total("active_import", days, segment.zoning) * Fraction(101, 100) + 1:
        raise more_than_taken("capacity_peak")
    return kwh * case.energy.loss_factor(segment)


@lru_cache(maxsize=256)
def working_days(days: Period) -> tuple[date, ...]:
    return tuple(day for day in days if day_type(day) == "working")


def _peak_hours(case: Case, day: date) -> slice:
    return slice(int(case.prices.value("capacity_peak_start", day)), int(case.prices.value("capacity_peak_end", day)))


def _working_hours(hourly: Slots, days: Period) -> Slots:
    """A row of 24 hours for each working day. Clocks change on Sundays."""
    return hourly[_working_index(days)]


@lru_cache(maxsize=256)
def _working_index(days: Period) -> Slots:
    starts = np.array([first_hour(day) - first_hour(days.start) for day in working_days(days)], dtype=np.int64)
    return starts[:, None] + np.arange(24)


def _own_hours(case: Case, segment: Segment) -> Slots:
    channel = case.energy.consumed_channel(segment)
    assert channel is not None
    return fine.scaled(case.sources.hourly(channel, segment.days), case.energy.loss_factor(segment))


def _day_sums(case: Case, segment: Segment) -> dict[date, tuple[int, int]]:
    """Each working day's whole kWh in and outside the peak, on the sum of merged points."""
    hourly = _own_hours(case, segment)
    for other in case.supply.merged:
        hourly = hourly + fine.of_other_point(other, segment.days, series.hourly)
    whole_kwh = (_working_hours(hourly, segment.days) + FINE // 2) // FINE
    peak = whole_kwh[:, _peak_hours(case, segment.days.start)].sum(axis=1)
    sums = zip(peak.tolist(), (whole_kwh.sum(axis=1) - peak).tolist(), strict=True)
    return dict(zip(working_days(segment.days), sums, strict=True))


def _span_of(day: date, length: int) -> Period:
    """The days judged together with this one. A month's last span takes in the odd day."""
    month = Period.month_of(day)
    count = max(30 // length, 1)
    place = min((day.day - 1) // length, count - 1)
    start = month.start + timedelta(days=place * length)
    return Period(start, month.stop if place == count - 1 else start + timedelta(days=length))


def _classed_days(case: Case, segment: Segment, all_segments: list[Segment], rate: Price) -> Iterator[Peak]:
    first = segment.days.start
    peak_hours = _peak_hours(case, first)
    exact = _working_hours(_own_hours(case, segment), segment.days)[:, peak_hours].sum(axis=1)
    quantities = zip(working_days(segment.days), ((exact + FINE // 2) // FINE).tolist(), strict=True)
    if not case.prices.value(f"capacity_classes_{segment.voltage}", first):
        how = text("Classes K1–K4 did not yet apply at this voltage.")
        yield from (Peak(segment, Period(day, day + DAY), kwh, "K4", rate, how) for day, kwh in quantities)
        return
    length = int(case.prices.value("capacity_class_days", first))
    sums: dict[date, tuple[int, int]] = {}
    for each in [segment] if length == 1 else all_segments:
        sums |= _day_sums(case, each)
    merged = text("Classes are judged on the sum of the merged delivery points.") if case.supply.merged else None
    for day, kwh in quantities:
        if length == 1:
            peak, other = sums[day]
        else:
            judged = [sums[each] for each in _span_of(day, length) if each in sums]
            peak, other = sum(each[0] for each in judged), sum(each[1] for each in judged)
        basis = Judged(peak, other, (peak_hours.start, peak_hours.stop), length)
        yield Peak(segment, Period(day, day + DAY), kwh, basis.grade, rate, merged, basis)


def _volume_lines(peaks: list[Peak]) -> Iterator[Line]:
    ordered = sorted(peaks, key=lambda peak: peak.grade)
    for group in grouped(((peak.grade, peak.rate.value), peak) for peak in ordered):
        first, kwh = group[0], sum(peak.kwh for peak in group)
        if not kwh:
            continue
        price = shared_price([same[0].rate for same in grouped((peak.segment, peak) for peak in group)])
        factor = FACTORS[first.grade]
        classed = [(peak, peak.judged) for peak in group if peak.judged]
        inputs = [text("Energy in peak hours: {kwh} kWh.", kwh=kwh)]
        if all(peak.days != peak.segment.days for peak in group):
            inputs.append(text("Each day's energy is rounded to a whole kWh before the days are added up."))
        if classed:
            inputs.append(text("Working days in this class: {count}.", count=len(classed)))
        inputs += [same[0].how for same in grouped((id(peak.how), peak) for peak in group) if same[0].how][:1]
        yield Line(
            charge="capacity",
            zone=first.grade,
            days=reach(peak.segment.days for peak in group),
            quantity=Decimal(kwh),
            unit="kWh",
            price=price.times(factor, text("Class {grade} pays × {x}.", grade=first.grade, x=factor)),
            formula=text("energy in peak hours of working days × rate × the class's factor"),
            inputs=tuple(inputs),
            clause=first.segment.clause("capacity"),
            evidence=_evidence(classed) if classed else {},
        )


def _evidence(classed: list[tuple[Peak, Judged]]) -> dict[str, Any]:
    """For each day: its billed kWh, Δ, and the kWh in and outside the peak that gave Δ."""
    return {
        "days": [
            [peak.days.start.isoformat(), peak.kwh, _shown(each.delta), each.peak, each.other] for peak, each in classed
        ],
        "peak_hours": [list(hours) for hours in dict.fromkeys(each.hours for _, each in classed)],
        "span": max(each.length for _, each in classed),
        "limits": dict(_LIMITS),
    }


def _shown(delta: Fraction | None) -> str | None:
    """Rounded down, so that 4.96 does not read as having reached the limit of 5."""
    return None if delta is None else f"{Decimal(delta.numerator * 10 // delta.denominator).scaleb(-1):f}"
