"""Bonuses for voltage deviations, undelivered energy and service standards. Amounts are positive.

`day` is the day of the event. Each function raises `Refusal` on input that makes no sense.
"""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from billing.rating.fees.base import Amount, Count, Money, Positive, Request, given, line, printed
from billing.rating.fees.group_rates import Priced, energy_price
from billing.rating.lines import Line
from common.numbers import money, price, trimmed
from common.text import Refusal, Text, joined, text
from tariffs import groups
from tariffs.feespec import Standard
from tariffs.national import National
from tariffs.spec import Tariff, Voltage

# The day on which clocks go back.
LONGEST_DAY_HOURS = 25


class VoltageBonus(Priced):
    """One day's deviation beyond the permitted limit. `hours` are needed above the tariff's threshold."""

    deviation_pct: Annotated[Positive, Field(le=100)]
    day_kwh: Amount
    hours: Annotated[Amount, Field(le=LONGEST_DAY_HOURS)] | None = None
    zone: str | None = None


class OutageBonus(Priced):
    """The energy of the time beyond the permitted break. Without `voltage`, that of the `group` is taken."""

    undelivered_kwh: Amount
    zone: str | None = None


class ServiceBonus(Request):
    """`days` counts only those beyond the deadline. `contract_amount` replaces the tariff's, for a day if per day."""

    standard: Count
    days: Count | None = None
    voltage: Voltage | None = None
    contract_amount: Money | None = None


def voltage_bonus(tariff: Tariff, request: VoltageBonus, national: National, day: date) -> list[Line]:
    """Up to the threshold (ΔU ÷ 10%)² × A × C; above it A × C + the hourly bonus × hours. Rounded once."""
    rules = tariff.bonuses
    c = energy_price(tariff, rules.price, request, national, day, request.zone)
    mwh = Fraction(request.day_kwh) / 1000
    deviation, limit = trimmed(request.deviation_pct), trimmed(rules.voltage_limit_pct)
    worth = mwh * Fraction(c.value)
    if deviation <= limit:
        amount = money((Fraction(deviation) / Fraction(limit)) ** 2 * worth)
        formula = text(
            "({deviation}% ÷ {limit}%)² × {mwh} MWh × {price} zł/MWh = {amount} zł",
            deviation=deviation,
            limit=limit,
            mwh=trimmed(mwh, 9),
            price=c.value,
            amount=amount,
        )
    else:
        hours = given(request.hours, text("the hours for which the voltage was out of range"))
        hourly = printed(tariff, rules.voltage_per_hour, text("the hourly voltage bonus"))
        amount = money(worth + Fraction(hourly) * Fraction(hours))
        formula = text(
            "{mwh} MWh × {price} zł/MWh + {hourly} zł/h × {hours} h = {amount} zł",
            mwh=trimmed(mwh, 9),
            price=c.value,
            hourly=hourly,
            hours=trimmed(hours),
            amount=amount,
        )
    energy = text("Energy delivered on {day}: {kwh} kWh.", day=day, kwh=trimmed(request.day_kwh))
    return [
        line(
            "bonus_voltage",
            day,
            unit="day",
            unit_price=amount,
            detail=text("{day}, {deviation}% beyond the limit", day=day, deviation=deviation),
            formula=formula,
            inputs=[energy, *c.origin],
            clause=rules.voltage_clause,
        )
    ]


def outage_bonus(tariff: Tariff, request: OutageBonus, national: National, day: date) -> list[Line]:
    """Undelivered energy × C × the multiple of the customer's voltage."""
    rules = tariff.bonuses
    usual = groups.usual_voltage(tariff, request.group) if request.group and request.group in tariff.groups else None
    voltage = given(request.voltage or usual, text("the voltage of supply"))
    c = energy_price(tariff, rules.price, request, national, day, request.zone)
    times, kwh = trimmed(rules.outage_times(voltage)), trimmed(request.undelivered_kwh)
    return [
        line(
            "bonus_outage",
            day,
            quantity=kwh,
            unit="kWh",
            unit_price=Fraction(c.value) * Fraction(times) / 1000,
            detail=text("interruption on {day}", day=day),
            formula=text("{kwh} kWh × {times} × {price} zł/MWh", kwh=kwh, times=times, price=c.value),
            inputs=[text("At {voltage} the multiple is {times}.", voltage=voltage, times=times), *c.origin],
            clause=rules.outage_clause,
        )
    ]


def service_bonus(tariff: Tariff, request: ServiceBonus, day: date) -> list[Line]:
    """A standard's amount, rounded to the grosz, once or for each day of delay."""
    standard = find_standard(tariff, request.standard, request.voltage)
    if standard.per_day:
        days = given(request.days, text("the days of delay"))
    elif request.days not in (None, 1):
        raise Refusal(text("Standard {number} is paid once, not for each day.", number=standard.number))
    else:
        days = 1
    if request.contract_amount is None:
        amount, origin = standard_amount(tariff, standard)
    else:
        amount = money(request.contract_amount)
        origin = text("The contract sets {amount} zł.", amount=amount)
    daily = text("Days of delay: {days} × {amount} zł", days=days, amount=amount)
    return [
        line(
            "bonus_service",
            day,
            quantity=days,
            unit="day" if standard.per_day else "item",
            unit_price=amount,
            detail=joined([standard.name]),
            formula=daily if standard.per_day else origin,
            inputs=[origin] if standard.per_day else [],
            clause=standard.clause or tariff.bonuses.service_clause,
        )
    ]


def find_standard(tariff: Tariff, number: int, voltage: Voltage | None = None) -> Standard:
    standards = {each.number: each for each in tariff.bonuses.standards_at()}
    if number not in standards:
        raise Refusal(
            text(
                "Tariff {tariff} has no service standard {number}. It has: {known}.",
                tariff=tariff.id,
                number=number,
                known=joined(standards),
            )
        )
    standard = standards[number]
    if standard not in tariff.bonuses.standards_at(voltage):
        voltages = joined(standard.voltages)
        raise Refusal(text("Standard {number} is only for supply at {voltages}.", number=number, voltages=voltages))
    return standard


def standard_amount(tariff: Tariff, standard: Standard) -> tuple[Decimal, Text]:
    """The tariff's amount for a standard, and how it comes about."""
    if standard.amount is not None or standard.divisor is None:
        amount = money(printed(tariff, standard.amount, standard.name))
        return amount, text("The tariff sets {amount} zł.", amount=amount)
    wage = printed(tariff, tariff.bonuses.wage, text("the average wage"))
    amount = money(Fraction(wage) / Fraction(standard.divisor))
    return amount, text(
        "Average wage {wage} zł ÷ {divisor} = {amount} zł",
        wage=price(wage),
        divisor=trimmed(standard.divisor),
        amount=amount,
    )
