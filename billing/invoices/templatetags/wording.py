"""A sheet's lines and readings in words, for pages and PDFs alike."""

from decimal import Decimal
from typing import Any

from django import template

from billing.invoices import sheets
from common.display import say
from common.text import Text, text
from customers.metering.channels import METHODS
from customers.metering.registers import register_name

register = template.Library()

_UNITS = {
    "item": text("item(s)"),
    "day": text("day(s)"),
    "month": text("month(s)"),
    "kW×month": text("kW × month"),
    "MW×month": text("MW × month"),
}
_METHODS = METHODS | {"profile": text("load profile"), "profile_estimated": text("load profile, partly estimated")}


@register.filter
def line_name(line: dict[str, Any]) -> str:
    return say(sheets.name_of(line))


def unit_text(unit: str) -> Text | str:
    return _UNITS.get(unit, unit)


@register.filter
def unit_name(unit: str) -> str:
    return say(unit_text(unit))


@register.filter
def line_sum(line: dict[str, Any]) -> str:
    """The arithmetic that a calculator can repeat."""
    quantity, price, net = (say(Decimal(line[name])) for name in ("quantity", "unit_price", "net"))
    return f"{quantity} {unit_name(line['unit'])} × {price} zł = {net} zł"


@register.filter
def reading_name(row: dict[str, Any]) -> str:
    return say(register_name(row["register"], row.get("zone", "")))


@register.filter
def method_name(method: str) -> str:
    return say(_METHODS.get(method, "–"))
