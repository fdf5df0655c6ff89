"""A sheet's lines and readings in words, for pages and PDFs alike."""

from datetime import date
from typing import Any

from django import template

from billing.invoices import sheets
from billing.invoices.explain import links, working
from billing.invoices.explain.working import unit_text
from common.display import say
from common.text import text
from customers.metering.channels import METHODS
from customers.metering.registers import register_name

register = template.Library()
register.filter("origins", links.origins)

_METHODS = METHODS | {"profile": text("load profile"), "profile_estimated": text("load profile, partly estimated")}


@register.filter
def line_name(line: dict[str, Any]) -> str:
    return say(sheets.name_of(line))


@register.filter
def unit_name(unit: str) -> str:
    return say(unit_text(unit))


@register.filter
def line_unit(line: dict[str, Any]) -> str:
    return say(working.unit_of(line))


@register.filter
def needs_days(line: dict[str, Any], sheet: dict[str, Any] | None) -> bool:
    """A line for a part of the period says which, unless its name has the day already."""
    if sheet and (line["from"], line["to"]) == (sheet["from"], sheet["to"]):
        return False
    return line["from"] != line["to"] or say(date.fromisoformat(line["from"])) not in line_name(line)


@register.filter
def line_sum(line: dict[str, Any]) -> str:
    return say(working.amount(line))


@register.filter
def worked_quantity(line: dict[str, Any]) -> str:
    return say(working.quantity(line) or "")


@register.filter
def worked_price(line: dict[str, Any]) -> str:
    return say(working.price(line) or "")


@register.filter
def ground(line: dict[str, Any]) -> str:
    return say(working.ground(line))


@register.filter
def reading_name(row: dict[str, Any]) -> str:
    return say(register_name(row["register"], row.get("zone", "")))


@register.filter
def method_name(method: str) -> str:
    return say(_METHODS.get(method, "–"))
