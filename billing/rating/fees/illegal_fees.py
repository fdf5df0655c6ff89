"""Fees for seals, re-verification and a damaged meter after illegal consumption."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any

from pydantic import AliasChoices, BeforeValidator, Field

from billing.rating.fees.base import Count, Entry, Item, Money, Positive, given, line
from billing.rating.fees.group_rates import GroupRates, Priced, refusing
from billing.rating.lines import Line
from common.numbers import money, price, trimmed
from common.periods import Period
from common.text import Refusal, Text, joined, text
from tariffs.feespec import IllegalFee
from tariffs.national import National
from tariffs.spec import Tariff


class Work(Entry):
    """One item of the tariff's table. `device_value` is the price of a new meter."""

    item: Item
    count: Count = 1
    device_value: Money | None = Field(default=None, validation_alias=AliasChoices("device_value", "meter_value"))


def _numbered(value: Any) -> Any:
    return {"item": value} if isinstance(value, str | int) else value


Works = Annotated[tuple[Annotated[Work, BeforeValidator(_numbered)], ...], Field(max_length=100)]


class IllegalFees(Priced):
    """`group` and the contracted `kw` are needed for the seal of a power indicator only."""

    fees: Annotated[Works, Field(min_length=1)] = Field(validation_alias=AliasChoices("fees", "items"))
    kw: Positive | None = None
    phases: Annotated[Count, Field(le=3)] | None = None


def illegal_fees(tariff: Tariff, request: IllegalFees, national: National, day: date) -> list[Line]:
    """A line for each item. Raises `Refusal` on an item that the tariff lacks."""
    lines = []
    for work in request.fees:
        fee = _find(tariff, work.item)
        if work.device_value is not None and not fee.plus_device:
            raise Refusal(text("Item {item} does not include a new device.", item=fee.item))
        amount, parts = Decimal(0), []
        inputs: tuple[Text, ...] = ()
        if fee.power_pct is not None:
            amount, working, inputs = _of_fixed_charge(tariff, fee.power_pct, request, national, day)
            parts.append(working)
        if fee.plus_device:
            value = money(given(work.device_value, text("the value of the new device")))
            amount += value
            parts.append(text("{amount} zł for the new device", amount=value))
        if fee.amount is not None:
            amount += fee.amount
            parts.append(text("{amount} zł", amount=price(fee.amount)))
        if fee.fitting is not None:
            amount += fee.fitting
            parts.append(text("{amount} zł for removing and refitting", amount=price(fee.fitting)))
        if not parts:
            raise Refusal(text("Tariff {tariff} has no figure for: {name}.", tariff=tariff.id, name=fee.name))
        lines.append(
            line(
                "illegal_fee",
                day,
                quantity=work.count,
                unit_price=amount,
                detail=text("{name} (item {item})", name=fee.name, item=fee.item),
                formula=joined(parts, " + "),
                inputs=inputs,
                clause=tariff.illegal.fees_clause,
            )
        )
    return lines


def _find(tariff: Tariff, item: str) -> IllegalFee:
    for fee in tariff.illegal.fees:
        if fee.item.lower() == item:
            return fee
    known = joined([each.item for each in tariff.illegal.fees] or ["–"])
    raise Refusal(
        text("Tariff {tariff} has no item “{item}”. It has: {known}.", tariff=tariff.id, item=item, known=known)
    )


def _of_fixed_charge(
    tariff: Tariff, percent: Decimal, request: IllegalFees, national: National, day: date
) -> tuple[Decimal, Text, tuple[Text, ...]]:
    group, kw = given(request.group, text("the tariff group")), given(request.kw, text("the contracted power"))
    with refusing():
        rates = GroupRates(
            tariff, national, request, Period.through(day, day), group=group, kw=kw, phases=request.phases
        )
        fixed = rates.rate(rates.segments[0], "network_fixed")
    if fixed is None or fixed.per == "month":
        raise Refusal(text("Group {group} has no fixed network rate per kW.", group=group))
    rate = price(Fraction(fixed.value) * Fraction(fixed.quantity(1)))
    working = text("{percent}% × {kw} kW × {rate} zł/kW", percent=trimmed(percent), kw=trimmed(kw), rate=rate)
    return money(Fraction(percent) / 100 * Fraction(kw) * Fraction(rate)), working, fixed.origin
