"""Power taken beyond the contracted power."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from billing.rating import fine, segments
from billing.rating.case import Case
from billing.rating.fine import FINE
from billing.rating.inputs import Supply
from billing.rating.lines import Line, Price, grouped, measure, product, reach, shared_price, sum_of
from billing.rating.segments import Segment
from billing.rating.sources import profile_gap
from common.calendar import first_hour, hours, official_time
from common.findings import Parked
from common.numbers import Exact, rounded, times, trimmed, whole
from common.periods import DAY, Period, add_months
from common.text import Text, joined, text
from customers.metering import series
from customers.metering.registers import Reading
from customers.metering.series import Slots

_SHOWN_HOURS = 50
# A longer sum is not written out.
_ADDED_HOURS = 12
_FINE_KW = Decimal(1) / FINE


@dataclass(frozen=True, slots=True)
class Excess:
    segment: Segment
    # What is charged, in `FINE` parts of a kW. In an excused hour that may be less than the power above the limit.
    charged: int | Fraction
    over: int | Fraction
    times: Decimal = Decimal(1)
    hour: int | None = None
    reading: Reading | None = None


def _kw(fine_kw: Exact) -> Exact:
    return times(fine_kw, _FINE_KW)


def overrun(case: Case) -> Iterator[Line]:
    checked = [segment for segment in case.segments if segment.checks_overrun]
    elsewhere = _billed_elsewhere(case) if checked else []
    checked = [segment for segment in checked if segment.days.gaps(elsewhere)]
    if not checked:
        return
    if all(case.sources.from_profile("active_import", segment.days) for segment in checked):
        excesses = _largest(case, checked, elsewhere)
    else:
        excesses = _from_maxima(case, checked)
    prices = {segment: _price(case, segment) for segment in dict.fromkeys(excess.segment for excess in excesses)}
    priced = [(excess, price) for excess in excesses if (price := prices[excess.segment])]
    for group in grouped((price.key, (excess, price)) for excess, price in priced):
        yield _line(case, [excess for excess, _ in group], shared_price([price for _, price in group]))


def _billed_elsewhere(case: Case) -> list[Period]:
    """Points behind one summing meter are charged once: at the lowest PPE whose contract checks power that day."""
    days: list[Period] = []
    for other in sorted(case.supply.summed, key=lambda other: other.ppe):
        if other.ppe < case.supply.ppe:
            theirs = [each.days for each in _segments_of(case, other, case.period) if each.checks_overrun]
            if any(part.gaps(days) for part in theirs):
                case.journal.note(text("Power is checked together with point {ppe}, and charged there.", ppe=other.ppe))
            days += theirs
    return days


def _segments_of(case: Case, other: Supply, days: Period) -> list[Segment]:
    return segments.cut(case.law, other, days & other.days)


def _price(case: Case, segment: Segment) -> Price | None:
    price, rules = case.prices.rate(segment, "network_fixed"), segment.tariff.rules
    if price is None or price.per == "month":
        reason = text("Contracted power was exceeded, but the group has no rate per kW to charge for it.")
        case.journal.warn("overrun_without_rate", reason)
        return None
    if rules.overrun_rate_times != 1:
        price = price.times(rules.overrun_rate_times, text("An overrun pays that × {x}.", x=rules.overrun_rate_times))
    months = rounded(case.period.months(), rules.month_digits)
    # 15 February to 14 March is a whole month, though its shares of two months add up to less.
    if rules.overrun_prorated and months < 1 and case.period.stop < add_months(case.period.start, 1):
        price = price.times(months, text("A period under a month pays that × {x}.", x=months))
    return price


def _contracted(supply: Supply, days: Period) -> Slots:
    limit = np.zeros(len(hours(days)), dtype=np.int64)
    for part, terms in supply.eras(days & supply.days):
        offset = first_hour(part.start) - first_hour(days.start)
        limit[offset : offset + len(hours(part))] = whole(terms.kw(part.start), FINE)
    return limit


def _hourly_excess(case: Case, segment: Segment, others: tuple[Supply, ...], days: Period) -> Slots:
    """Each hour's highest mean power less the contracted power, for this point together with `others`."""
    power = fine.scaled(
        series.power(case.supply.profile.slots("active_import", days)), case.energy.loss_factor(segment)
    )
    limit = np.full(len(hours(days)), whole(segment.kw, FINE), dtype=np.int64)
    for other in others:
        power = power + fine.of_other_point(other, days, series.power)
        limit = limit + _contracted(other, days)
    return np.maximum(np.maximum(power[0::4], power[1::4]), np.maximum(power[2::4], power[3::4])) - limit


def _excuse(case: Case, segment: Segment, excess: Slots) -> None:
    """Hours that the operator caused count for nothing, or only for what exceeds the customer's joint power."""
    supply, own_hours = case.supply, hours(segment.days)
    for excused in (excused for point in (supply, *supply.summed) for excused in point.excused):
        inside = [hour for hour in excused.hours if hour in own_hours]
        joint = segment.tariff.rules.overrun_joint and not excused.ordered
        for hour in inside:
            left = _joint_excess(case, segment, hour) if joint and excess[hour - own_hours.start] > 0 else 0
            excess[hour - own_hours.start] = min(excess[hour - own_hours.start], left)
        if inside:
            case.journal.note(
                text(
                    "Hours of overrun caused by the operator from {day}: {count} ({reason}).",
                    day=official_time(inside[0]).date(),
                    count=len(inside),
                    reason=excused.reason,
                )
            )


def _joint_excess(case: Case, segment: Segment, hour: int) -> int:
    """The excess over the joint power of all the customer's metered points; 0 without an independent one."""
    day, summed = official_time(hour).date(), case.supply.summed
    days = Period(day, day + DAY)
    independent = tuple(
        other
        for other in case.supply.siblings
        if all(other.ppe != each.ppe for each in summed)
        and any(each.metering == "meter" for each in _segments_of(case, other, days))
    )
    if not independent:
        return 0
    return int(_hourly_excess(case, segment, summed + independent, days)[hour - first_hour(day)])


def _largest(case: Case, checked: list[Segment], elsewhere: list[Period]) -> list[Excess]:
    found = []
    for segment in checked:
        excess = _hourly_excess(case, segment, case.supply.summed, segment.days)
        start, measured = first_hour(segment.days.start), excess.copy()
        for days in filter(None, (days & segment.days for days in elsewhere)):
            excess[first_hour(days.start) - start : first_hour(days.stop) - start] = 0
        _excuse(case, segment, excess)
        # A peak that was copied from another day is no proof of an overrun.
        for filled in case.supply.filled:
            if filled.channel == "active_import":
                excess[[hour - start for hour in filled.hours if hour in hours(segment.days)]] = 0
        over = np.flatnonzero(excess > 0)
        over = over[np.argsort(-excess[over], kind="stable")][: segment.tariff.rules.overrun_hours or None]
        found += [Excess(segment, int(excess[n]), int(measured[n]), hour=start + n) for n in over.tolist()]
    return [
        excess
        for window in grouped((_window(excess.segment), excess) for excess in found)
        for excess in _ranked(window)[: window[-1].segment.tariff.rules.overrun_hours or None]
    ]


def _ranked(excesses: list[Excess]) -> list[Excess]:
    return sorted(excesses, key=lambda each: -each.charged)


def _window(segment: Segment) -> tuple[int, int] | None:
    """What is judged together: a calendar month, or the whole period."""
    return (segment.days.start.year, segment.days.start.month) if segment.tariff.rules.overrun_span == "month" else None


def _from_maxima(case: Case, checked: list[Segment]) -> list[Excess]:
    registers = case.supply.registers
    days = reach(segment.days for segment in checked)
    maxima = registers.maxima(days)
    read = [each.day for each in registers.readings if each.register == "active_import" and each.day in days]
    if not maxima or (read and maxima[-1].day < read[-1]):
        if case.supply.profile.touches("active_import", days):
            raise profile_gap(case.supply, "active_import", case.period)
        reason = text(
            "Contracted power is checked, but there is no profile and no reading of the maximum power on {day}.",
            day=read[-1] if read else days.last,
        )
        raise Parked("max_demand_missing", reason)
    if any(other.registers.maxima(days) for other in case.supply.summed):
        reason = text(
            "Points behind a summing meter have maxima of their own, which may have come at different times. "
            "Import their profiles, or keep only the summing meter's maximum, at point {ppe}.",
            ppe=case.supply.ppe,
        )
        raise Parked("profile_missing", reason)
    found, since = [], days.start
    for same_day in grouped((reading.day, reading) for reading in maxima):
        day = same_day[0].day
        # The maximum may have come on any day since the last one was read, so the highest power counts.
        spanned = [segment for segment in checked if segment.days & Period.through(since, day)]
        since = day + DAY
        if not spanned:
            continue
        segment = max(reversed(spanned), key=lambda each: each.kw)
        if len({each.kw for each in spanned}) > 1:
            reason = text("The contracted power changed between readings of the maximum; the higher one is used.")
            case.journal.warn("maximum_spans_change", reason)
        reading = max(same_day, key=lambda each: each.peak)
        peak = Fraction(reading.peak) * case.energy.loss_factor(segment)
        if reading.is_estimate:
            remark = text("The maximum power of {day} is estimated. {how}", day=day, how=reading.note)
            case.journal.note(remark)
            case.journal.warn("reading_estimated", remark)
        if (over := (peak - Fraction(_limit(case, segment, day))) * FINE) > 0:
            found.append(Excess(segment, over, over, segment.tariff.rules.overrun_maximum_times, reading=reading))
    if found and any(hour in hours(days) for excused in case.supply.excused for hour in excused.hours):
        reason = text("Hours of overrun are excused, but without a profile it is not known when the maximum came.")
        raise Parked("profile_missing", reason)
    # A maximum is charged once in a billing period.
    return [max(found, key=lambda excess: excess.charged)] if found else []


def _limit(case: Case, segment: Segment, day: date) -> Decimal:
    return segment.kw + sum(other.terms_on(day).kw(day) for other in case.supply.summed if day in other.days)


def _taken(limit: Decimal, excess: Excess) -> Decimal:
    return trimmed(_kw(whole(limit, FINE) + excess.over))


def _hour_evidence(case: Case, excess: Excess) -> list[str]:
    """The hour's start, and in kW the excess charged, the contracted power and the power taken."""
    start = official_time(excess.hour or 0)
    limit = _limit(case, excess.segment, start.date())
    charged, taken = trimmed(_kw(excess.charged)), _taken(limit, excess)
    return [start.isoformat(timespec="minutes"), f"{charged:f}", f"{trimmed(limit):f}", f"{taken:f}"]


def _maximum_evidence(reading: Reading, peak: Decimal, limit: Decimal) -> dict[str, str]:
    return {
        "meter": reading.meter.serial,
        "register": reading.register,
        "zone": reading.zone,
        "closing_on": reading.day.isoformat(),
        "closing": f"{reading.value:f}",
        "multiplier": f"{reading.multiplier:f}",
        "use": f"{trimmed(reading.peak):f}",
        "unit": "kW",
        "method": "estimated" if reading.is_estimate else reading.method,
        "peak": f"{peak:f}",
        "limit": f"{limit:f}",
    }


def _line(case: Case, excesses: list[Excess], price: Price) -> Line:
    first = excesses[0]
    evidence: dict[str, Any]
    if first.reading:
        formula = text("{times} × (maximum power − contracted power) × fixed network rate", times=first.times)
        day = first.reading.day
        contracted = _limit(case, first.segment, day)
        peak, limit = _taken(contracted, first), trimmed(contracted)
        inputs = [
            text("Maximum read on {day}: {peak} kW, against {limit} kW contracted.", day=day, peak=peak, limit=limit)
        ]
        worked = product(first.times, Text("({peak} kW − {limit} kW)", {"peak": peak, "limit": limit}))
        evidence = {"maximum": _maximum_evidence(first.reading, peak, limit)}
    else:
        count = first.segment.tariff.rules.overrun_hours
        if count:
            formula = text("sum of the {count} largest hourly excesses × fixed network rate", count=count)
        else:
            formula = text("sum of all hourly excesses × fixed network rate")
        largest = _ranked(excesses)[:_SHOWN_HOURS]
        charged = [trimmed(_kw(each.charged)) for each in largest]
        inputs = [
            text(
                "Contracted power: {kw} kW.",
                kw=joined(dict.fromkeys(trimmed(each.segment.kw) for each in excesses), " / "),
            ),
            text("Hours counted: {count}; the largest excess: {kw} kW.", count=len(excesses), kw=charged[0]),
        ]
        if len(excesses) > _ADDED_HOURS:
            worked = measure(_kw(sum(each.charged for each in excesses)), "kW")
        else:
            worked = joined([sum_of(charged), "kW"], " ")
        evidence = {"hours": [_hour_evidence(case, each) for each in largest], "counted": len(excesses)}
    if case.supply.summed:
        points = joined(other.ppe for other in case.supply.summed)
        inputs.append(text("Power and contracted power are summed with: {points}.", points=points))
    return Line(
        charge="overrun",
        days=reach(excess.segment.days for excess in excesses),
        quantity=price.quantity(times(_kw(sum(excess.charged for excess in excesses)), first.times)),
        unit=price.per.removesuffix("/month"),
        price=price,
        formula=formula,
        worked=price.worked_quantity(worked),
        inputs=tuple(inputs),
        clause=first.segment.clause("overrun"),
        evidence=evidence,
    )
