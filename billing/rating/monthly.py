"""Charges for time: by the month, or by contracted power and month."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.rating import segments
from billing.rating.case import Case
from billing.rating.lines import Line, Price, grouped, measure, product, reach, shared_price
from billing.rating.segments import Segment
from common.calendar import hours
from common.findings import Parked
from common.numbers import rounded, trimmed
from common.periods import Period
from common.text import Text, joined, text
from customers import surcharge
from tariffs.spec import ClauseKey

_UNITS = {"month": "month", "kW/month": "kW×month", "MW/month": "MW×month"}


@dataclass(frozen=True, slots=True)
class Stay:
    """Some days at one price. `count` is kW for a price on power, and otherwise how many monthly charges are due."""

    segment: Segment
    price: Price
    months: Fraction
    count: Decimal = Decimal(1)
    why: tuple[Text, ...] = ()
    clauses: tuple[ClauseKey, ...] = ()


def month_lines(charge: str, stays: Iterable[Stay], detail: Text | None = None) -> Iterator[Line]:
    for group in grouped(((stay.price.key, stay.count), stay) for stay in stays):
        first, price = group[0], shared_price([stay.price for stay in group])
        months = trimmed(rounded(sum(stay.months for stay in group), first.segment.tariff.rules.month_digits))
        days = reach(stay.segment.days for stay in group)
        inputs = [text("Months from {first} to {last}: {months}.", first=days.start, last=days.last, months=months)]
        label = detail
        if price.per == "month":
            formula = text("months × monthly rate")
            worked = product(trimmed(first.count), months) if first.count != 1 else None
        else:
            formula = text("power × months × rate")
            worked = price.worked_quantity(product(measure(first.count, "kW"), months))
            inputs.append(text("Power: {kw} kW.", kw=trimmed(first.count)))
            power = text("{kw} kW", kw=trimmed(first.count))
            label = joined([detail, power]) if detail else power
        if quantity := price.quantity(first.count * months):
            yield Line(
                charge=charge,
                days=days,
                quantity=quantity,
                unit=_UNITS[price.per],
                price=price,
                formula=formula,
                worked=worked,
                inputs=(*inputs, *first.why),
                clause=first.segment.clause(*first.clauses),
                detail=label,
            )


def _on_power(case: Case, segment: Segment, charge: ClauseKey) -> Stay | None:
    if segment.siren:
        return None
    if charge == "transitional" and not case.prices.value("transitional_due", segment.days.start):
        return None
    price = case.prices.rate(segment, charge)
    if price is None:
        return None
    if price.per == "month":
        return Stay(segment, price, segment.days.months(), clauses=(charge,))
    if charge == "network_fixed" and segment.terms.storage and case.storage:
        kw = segment.kw * case.storage.power_factor
        scaled = text("That is the contracted {kw} kW × K.", kw=trimmed(segment.kw))
        return Stay(segment, price, segment.days.months(), kw, (scaled, case.storage.working), ("storage",))
    return Stay(segment, price, segment.days.months(), segment.kw, clauses=(charge,))


def _stays(case: Case, charge: ClauseKey, wanted: Callable[[Segment], object] = bool) -> list[Stay]:
    return [stay for segment in case.segments if wanted(segment) and (stay := _on_power(case, segment, charge))]


def network_fixed(case: Case) -> Iterator[Line]:
    yield from month_lines("network_fixed", _stays(case, "network_fixed"))
    yield from _extra_security(case, "network_fixed")


def transitional(case: Case) -> Iterator[Line]:
    yield from month_lines("transitional", _stays(case, "transitional"))
    yield from _extra_security(case, "transitional")


def reduction_surcharge(case: Case) -> Iterator[Line]:
    stays = []
    for stay in _stays(case, "network_fixed", lambda segment: segment.terms.power_reduced):
        day = stay.segment.days.start
        so_far = [terms for terms in case.supply.terms if terms.start <= stay.segment.terms.start]
        if objection := surcharge.objection(so_far, day):
            case.journal.warn("surcharge_doubtful", objection)
        pct = stay.segment.tariff.rules.reduction_pct
        price = stay.price.times(pct / 100, text("The surcharge is {pct}% of that rate.", pct=pct))
        stays.append(Stay(stay.segment, price, stay.months, stay.count, stay.why, ("reduction_surcharge",)))
    return month_lines("reduction_surcharge", stays)


def _extra_security(case: Case, charge: ClauseKey) -> Iterator[Line]:
    """What the contract's factor adds, except for whole hours in which the security was not given."""
    stays = []
    for stay in _stays(case, charge, lambda segment: (segment.terms.security_factor or 1) > 1):
        factor = stay.segment.terms.security_factor or Decimal(1)
        all_hours = hours(stay.segment.days)
        lost = len({hour for lapse in case.supply.insecure for hour in lapse.hours if hour in all_hours})
        price = stay.price.times(factor - 1, text("The contract raises that rate by the factor {x}.", x=factor))
        months = stay.months * (len(all_hours) - lost) / len(all_hours)
        why = (text("Hours without the extra security, left out: {count}.", count=lost),) if lost else ()
        stays.append(Stay(stay.segment, price, months, stay.count, why, ("security",)))
    return month_lines(charge, stays, text("extra security of supply"))


def sale_fixed(case: Case) -> Iterator[Line]:
    stays = [
        Stay(segment, price, segment.days.months(), clauses=("sale_fixed",))
        for segment in case.segments
        if segment.sale and (price := case.prices.rate(segment, "sale_fixed"))
    ]
    return month_lines("sale_fixed", stays)


def subscription(case: Case) -> Iterator[Line]:
    """A whole month for each calendar month whose first contract day lies in the period."""
    stays = []
    for part in case.period.by_month():
        month = Period.month_of(part.start) & case.supply.days
        if month.start not in case.period:
            continue
        pieces = _segments_of_month(case, month, part)
        days = sum(piece.days.days for piece in pieces)
        for piece in pieces:
            if price := _subscription_price(case, piece):
                count = piece.terms.subscriptions
                if count is None:
                    by_meter = piece.tariff.rules.subscription_per == "meter"
                    count = max(case.supply.registers.meters(part), 1) if by_meter else 1
                why = (text("Metering systems or connections: {count}.", count=count),) if count != 1 else ()
                share = Fraction(piece.days.days, days)
                stays.append(Stay(piece, price, share, Decimal(count), why, ("subscription",)))
    return month_lines("subscription", stays)


def _segments_of_month(case: Case, month: Period, part: Period) -> list[Segment]:
    """A period that ends inside a month pays for all of it, at the rates that are known by now."""
    if month != part:
        try:
            return segments.cut(case.law, case.supply, month)
        except Parked:
            pass
    return [segment for segment in case.segments if segment.days.start in part]


def _subscription_price(case: Case, segment: Segment) -> Price | None:
    if segment.metering == "hours":
        return None
    due = case.prices.figure("subscription_due", segment.days.start)
    if not (due and due.value):
        if due and segment.tariff.rows(segment.priced_group, "subscription"):
            why = text(
                "By law, no subscription is charged from {day} ({source}), although the tariff has a rate for it.",
                day=due.first,
                source=due.source,
            )
            case.journal.note(why)
        return None
    if not segment.terms.prepaid:
        return case.prices.rate(segment, "subscription")
    rows = segment.tariff.rows(segment.priced_group, "subscription")
    longest = max((months for row in rows for months in row.billing_months), default=None)
    price = case.prices.rate(segment, "subscription", billing_months=longest)
    return price and price.times(Fraction(1, 2), text("A prepaid meter pays half the rate of the longest period."))
