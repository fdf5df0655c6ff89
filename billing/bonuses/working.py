"""A bonus's lines, from what it states and from today's tariff and meter data."""

import json
from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256

from billing.bonuses import breaks, footing
from billing.bonuses.energy import Meters
from billing.bonuses.models import Bonus
from billing.rating import bonuses as formulas
from billing.rating.fees.base import given, total
from billing.rating.lines import Line, grouped
from common.numbers import trimmed
from common.periods import Period
from common.text import Refusal, Text, text
from tariffs import store


def lines(bonus: Bonus) -> list[Line]:
    if bonus.obstacles:
        raise Refusal(*map(Text.load, bonus.obstacles))
    if bonus.kind == Bonus.Kind.OUTAGE:
        found = _outage(bonus)
    else:
        found = _voltage(bonus) if bonus.kind == Bonus.Kind.VOLTAGE else _service(bonus)
    if not total(found):
        raise Refusal(text("The amount is zero, so there is nothing to settle."))
    before = tuple(map(Text.load, bonus.grounds))
    overridden = bonus.kwh is not None or bonus.price_per_mwh is not None
    after = (text("Reason for the figures entered: {reason}", reason=bonus.override_reason),) if overridden else ()
    return [replace(line, inputs=(*before, *line.inputs, *after)) for line in found]


def update(bonus: Bonus) -> None:
    """Stores the lines, or why there are none."""
    try:
        found = lines(bonus)
    except Refusal as refusal:
        bonus.lines, bonus.net, bonus.problems = [], None, [each.dump() for each in refusal.reasons]
    else:
        bonus.lines, bonus.net, bonus.problems = [line.dump() for line in found], total(found), []
    bonus.save()


def mark(*seen: object) -> str:
    """Stands for what a page showed, so that approving can tell whether it still holds."""
    return sha256(json.dumps(seen, sort_keys=True).encode()).hexdigest()


def metered_kwh(bonus: Bonus) -> Fraction:
    """What the meter data gives, whatever a clerk has entered."""
    return sum((kwh for kwh, _ in _metered(bonus).values()), Fraction())


def _metered(bonus: Bonus) -> dict[date, tuple[Fraction, Text]]:
    if bonus.kind == Bonus.Kind.VOLTAGE:
        return {bonus.day: Meters(bonus.contract, Period.through(bonus.day, bonus.day)).delivered(bonus.day)}
    days = _days(bonus)
    meters = Meters(bonus.contract, Period.through(min(days), max(days)))
    return {day: meters.undelivered(day, spans) for day, spans in days.items()}


def _days(bonus: Bonus) -> dict[date, list[breaks.Span]]:
    days = defaultdict(list)
    for day, span in breaks.by_day(bonus.time):
        days[day].append(span)
    return days


def _service(bonus: Bonus) -> list[Line]:
    basis = footing.on(bonus.contract, bonus.day)
    standard = given(bonus.standard, text("the service standard"))
    request = formulas.ServiceBonus(
        standard=standard, days=bonus.days, voltage=basis.voltage, contract_amount=basis.agreed_amount(standard)
    )
    return formulas.service_bonus(basis.tariff, request, bonus.day)


def _voltage(bonus: Bonus) -> list[Line]:
    basis = footing.on(bonus.contract, bonus.day)
    if bonus.kwh is None:
        kwh, source = _metered(bonus)[bonus.day]
    else:
        kwh, source = Fraction(bonus.kwh), _entered(bonus.kwh)
    request = formulas.VoltageBonus(
        deviation_pct=bonus.deviation_pct,
        day_kwh=trimmed(kwh, 3),
        hours=bonus.hours,
        **basis.pricing(bonus.price_per_mwh),
    )
    found = formulas.voltage_bonus(basis.tariff, request, store.national(), bonus.day)
    return [replace(line, inputs=(line.inputs[0], source, *line.inputs[1:])) for line in found]


def _outage(bonus: Bonus) -> list[Line]:
    """One line, or one for each price where the price changes during the break."""
    days = _days(bonus)
    if bonus.kwh is None:
        energy = _metered(bonus)
    else:
        per_second = Fraction(bonus.kwh) / breaks.total(bonus.time)
        energy = {day: (per_second * breaks.total(spans), _entered(bonus.kwh)) for day, spans in days.items()}

    national, bases = store.national(), {day: footing.on(bonus.contract, day) for day in days}

    def priced(day: date, kwh: Fraction) -> Line:
        basis = bases[day]
        request = formulas.OutageBonus(undelivered_kwh=trimmed(kwh, 3), **basis.pricing(bonus.price_per_mwh))
        (line,) = formulas.outage_bonus(basis.tariff, request, national, day)
        return line

    found = []
    for alike in grouped((priced(day, Fraction()).price.key, day) for day in days):
        line = priced(alike[0], sum((energy[day][0] for day in alike), Fraction()))
        sources = [energy[day][1] for day in (alike if bonus.kwh is None else alike[:1])]
        detail = text("interruption on {day}", day=bonus.day)
        found.append(
            replace(line, days=Period.through(alike[0], alike[-1]), detail=detail, inputs=(*sources, *line.inputs))
        )
    return found


def _entered(kwh: Decimal) -> Text:
    return text("Energy as entered: {kwh} kWh.", kwh=kwh)
