"""The questions about a proven period of illegal consumption."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from billing.fees import supply
from billing.fees.forms.live import LiveForm
from billing.rating.fees.illegal import MOST_MONTHS
from common import dating, doubts, magnitudes
from common.numbers import whole
from common.periods import Period
from common.text import Text, joined, text
from customers.metering.registers import TOTAL
from customers.models import Contract, Terms
from tariffs.spec import Tariff
from tariffs.wording import zone_name


@dataclass(frozen=True)
class Proven:
    terms: Terms
    kw: Decimal
    # For the calculator's request.
    asked: dict[str, Any]


def ask(form: LiveForm, contract: Contract, found_on: date, tariff: Tariff) -> Proven | None:
    first = form.day("first", text("First proven day"), today=False)
    last = form.day("last", text("Last proven day"), today=False)
    if not (first and last):
        return None
    days = Period.through(first, last)
    if fault := _fault(contract, days, found_on):
        form.refuse("last" if first >= contract.start else "first", fault)
        return None
    eras, comparison = supply.terms_within(contract, days), supply.Comparison(contract, days)
    form.section = "months"
    asked = {"start": first, "end": last, "monthly_kwh": [_month(form, comparison, each) for each in days.by_month()]}
    if found_on - first > dating.LONG_AGO:
        doubts.ask(
            text(
                "The proven period begins on {day}, about a year before the inspection or more. Check the year.",
                day=first,
            )
        )
    for month, kwh in zip(days.by_month(), asked["monthly_kwh"], strict=True):
        magnitudes.drawable(_label(month), kwh or 0, 24 * month.days, supply.most_kw(contract, eras))
    zones = list(tariff.zones(eras[0].group)) if eras[0].group in tariff.groups else []
    if len(zones) > 1:
        asked["zone_kwh"] = _zones(form, comparison, days, zones)
    form.section = "energy"
    return Proven(eras[0], _power(form, eras, days), asked)


def _fault(contract: Contract, days: Period, found_on: date) -> Text | None:
    if not days:
        return text("The last day is before the first.")
    if days.start < contract.start:
        return text("Contract {number} is not in force on {day}.", number=contract.number, day=days.start)
    if days.last > found_on:
        return text("The proven period cannot go on after the inspection.")
    if len(days.by_month()) > MOST_MONTHS:
        return text("A proven period has at most {months} months.", months=MOST_MONTHS)
    before, *later = supply.terms_within(contract, days)
    for terms in later:
        if (terms.group, terms.area, terms.voltage) != (before.group, before.area, before.voltage):
            return text(
                "The contract's rates change on {day}. Charge the days before it and the rest apart.", day=terms.start
            )
    return None


def _label(days: Period) -> Text:
    return text("Energy of {month}, kWh", month=f"{days.start:%m.%Y}")


def _month(form: LiveForm, comparison: supply.Comparison, days: Period) -> Any:
    label, compared = _label(days), comparison.use(days, [TOTAL])
    hint = text("The meter data has no comparable period.")
    if compared:
        suggested = whole(compared.use[TOTAL])
        hint = joined([text("Empty takes {kwh} kWh.", kwh=suggested), compared.how], " ")
    name = f"kwh_{days.start:%Y_%m}"
    typed = form.number(name, label, places=0, zero=True, required=not compared, hint=hint)
    if compared is None:
        return typed
    form.fields[name].widget.attrs["placeholder"] = str(suggested)
    if typed is not None:
        magnitudes.near(label, typed, suggested)
        return typed
    form.note(label, joined([suggested, compared.how], ". "))
    return suggested


def _zones(form: LiveForm, comparison: supply.Comparison, days: Period, zones: list[str]) -> dict[str, Any]:
    """Only their proportions count."""
    compared = comparison.use(days.by_month()[0], zones)
    hint = text("Empty follows the comparable period.") if compared else text("Empty shares the energy by hours.")
    typed = {
        zone: form.number(
            f"zone_{zone}",
            text("Share, %: {zone}", zone=zone_name(zone)),
            places=2,
            zero=True,
            required=False,
            hint=hint,
        )
        for zone in zones
    }
    shares = {zone: share for zone, share in typed.items() if share is not None}
    if shares and sum(shares.values()) != 100:
        form.refuse(f"zone_{zones[-1]}", text("The zones' shares must add up to 100%."))
    if shares or not compared:
        return shares
    used = {zone: whole(kwh) for zone, kwh in compared.use.items()}
    form.note(
        text("Zones in the comparable period, kWh"),
        joined(joined([zone_name(zone), kwh], " ") for zone, kwh in used.items()),
    )
    return used


def _power(form: LiveForm, eras: list[Terms], days: Period) -> Any:
    """The contracted power, which has to be asked for where it was not the same throughout."""
    months = {each.start.month for each in days.by_month()}
    powers = sorted(
        {each.powers[month - 1] if each.powers else each.contracted_kw for each in eras for month in months}
    )
    label = text("Contracted power, kW")
    if len(powers) == 1:
        form.note(label, powers[0])
        return powers[0]
    hint = text("It varied: {powers} kW. Enter that of the comparable period.", powers=joined(powers, "; "))
    return form.number("kw", label, hint=hint, expected=powers[-1])
