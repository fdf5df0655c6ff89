"""Services that a customer orders, and restoring supply. Each function raises `Refusal` on senseless input."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import AliasChoices, Field

from billing.rating.fees.base import Amount, Count, Entry, Item, Money, Positive, Request, given, line, printed
from billing.rating.lines import Line
from common.numbers import money, price, trimmed
from common.text import Refusal, Text, joined, text
from tariffs.feespec import Service
from tariffs.spec import Tariff, Voltage
from tariffs.wording import EXEMPTIONS

_METER_EXEMPTIONS = ("own_meter_faulty", "meter_faulty", "fault_found")


class Ordered(Entry):
    """One item of the tariff's table. `exempt` says that the condition in its footnote holds."""

    item: Item
    count: Count = 1
    hours: Positive | None = None
    # The net amount of an outside laboratory's or expert's invoice.
    invoice: Money | None = Field(default=None, validation_alias=AliasChoices("invoice", "invoice_amount"))
    exempt: bool = False
    meter_faulty: bool = False


class Visit(Request):
    """Everything done on one visit. `meter_faulty` frees each item whose footnote says so."""

    items: Annotated[tuple[Ordered, ...], Field(min_length=1, max_length=100)]
    km: Amount = Field(default=Decimal(0), validation_alias=AliasChoices("km", "distance_km"))
    meter_faulty: bool = False
    customer_meter: bool = False
    after_illegal: bool = False


class Restoring(Request):
    voltage: Voltage


def ordered_services(tariff: Tariff, request: Visit, day: date) -> list[Line]:
    """Each paid service after the first is cheaper by the travel amount. A free one is a line of 0 zł."""
    table = tariff.services
    lines, paid = [], 0
    for service, ordered in _once_each(tariff, request):
        if _is_free(service, ordered, request):
            why = text("Free of charge: {reason}.", reason=EXEMPTIONS[service.exemption or ""])
            lines.append(line("service", day, unit_price=0, detail=_name(service), formula=why, clause=table.clause))
            continue
        amount, working = _amount(tariff, service, ordered)
        count = 1 if service.hourly or service.further is not None else ordered.count
        discount = min(price(table.travel_discount or 0), amount)
        full = count if not discount else 0 if paid else 1
        paid += count
        for quantity, off in ((full, Decimal(0)), (count - full, discount)):
            if quantity:
                less = text("{working} − {discount} zł for shared travel", working=working, discount=off)
                clauses = filter(None, [table.clause, table.travel_clause if off else ""])
                lines.append(
                    line(
                        "service",
                        day,
                        quantity=quantity,
                        unit_price=amount - off,
                        detail=_name(service),
                        formula=less if off else working,
                        clause=", ".join(dict.fromkeys(clauses)),
                    )
                )
    return lines + list(_distance(tariff, request.km, day) if paid else ())


def restoring_supply(tariff: Tariff, request: Restoring, day: date) -> list[Line]:
    """The fee for restoring a supply that the operator had cut off."""
    table = tariff.services
    name = text("Restoring supply at {voltage}", voltage=request.voltage)
    amount = printed(tariff, {"nN": table.restoring_nn, "SN": table.restoring_sn}.get(request.voltage), name)
    formula = text("The tariff sets {amount} zł.", amount=amount)
    return [line("service", day, unit_price=amount, detail=name, formula=formula, clause=table.restoring_clause)]


def find_service(tariff: Tariff, item: str) -> Service:
    for service in tariff.services.items:
        if service.item.lower() == item.lower():
            return service
    known = joined([each.item for each in tariff.services.items] or ["–"])
    raise Refusal(
        text("Tariff {tariff} has no item “{item}”. It has: {known}.", tariff=tariff.id, item=item, known=known)
    )


def _once_each(tariff: Tariff, request: Visit) -> list[tuple[Service, Ordered]]:
    """Pieces listed apart, such as seals, are still one service."""
    found: dict[str | int, tuple[Service, Ordered]] = {}
    for index, ordered in enumerate(request.items):
        service = find_service(tariff, ordered.item)
        _check(service, ordered)
        key = index if service.further is None or ordered.exempt else service.item
        if key in found:
            ordered = ordered.model_copy(update={"count": ordered.count + found[key][1].count})
        found[key] = service, ordered
    return list(found.values())


def _check(service: Service, ordered: Ordered) -> None:
    if ordered.hours is not None and not service.hourly:
        raise Refusal(text("Item {item} is not charged by the hour.", item=service.item))
    if ordered.hours is not None and ordered.count != 1:
        raise Refusal(text("Give item {item} its hours or a count, not both.", item=service.item))
    if ordered.invoice is not None and not service.invoiced:
        raise Refusal(text("Item {item} has a fixed amount and takes no outside invoice.", item=service.item))
    if ordered.exempt and not service.exemption:
        raise Refusal(text("The tariff has no exemption for item {item}.", item=service.item))


def _is_free(service: Service, ordered: Ordered, visit: Visit) -> bool:
    if service.exemption not in _METER_EXEMPTIONS:
        return ordered.exempt
    if visit.after_illegal and service.exemption != "fault_found":
        return False
    if visit.customer_meter and service.exemption == "own_meter_faulty":
        return False
    return ordered.exempt or ordered.meter_faulty or visit.meter_faulty


def _amount(tariff: Tariff, service: Service, ordered: Ordered) -> tuple[Decimal, Text]:
    """One whole service before the travel discount."""
    if service.invoiced and (ordered.invoice is not None or service.amount is None):
        amount = money(given(ordered.invoice, text("the outside invoice for item {item}", item=service.item)))
        parts = [text("{amount} zł by the outside invoice", amount=amount)]
    elif service.hourly:
        rate, hours = printed(tariff, service.amount, service.name), trimmed(ordered.hours or ordered.count)
        amount = money(Fraction(rate) * Fraction(hours))
        parts = [text("{hours} h × {rate} zł", hours=hours, rate=rate)]
    else:
        amount = printed(tariff, service.amount, service.name)
        parts = [text("{amount} zł", amount=amount)]
    if service.further is not None and ordered.count > 1:
        amount += service.further * (ordered.count - 1)
        parts.append(
            text("{count} × {amount} zł for further ones", count=ordered.count - 1, amount=price(service.further))
        )
    if service.fitting:
        amount += service.fitting
        parts.append(text("{amount} zł for removing and refitting", amount=price(service.fitting)))
    return amount, joined(parts, " + ")


def _distance(tariff: Tariff, km: Decimal, day: date) -> Iterator[Line]:
    table = tariff.services
    if table.per_km and km > table.included_km:
        included, rate = trimmed(table.included_km), price(table.per_km)
        yield line(
            "service",
            day,
            quantity=km - included,
            unit="km",
            unit_price=rate,
            detail=text("Travel beyond {km} km", km=included),
            formula=text("({km} km − {included} km) × {rate} zł/km", km=trimmed(km), included=included, rate=rate),
            clause=table.travel_clause or table.clause,
        )


def _name(service: Service) -> Text:
    return text("{name} (item {item})", name=service.name, item=service.item)
