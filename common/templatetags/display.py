from decimal import Decimal
from typing import Any

from django import template

from common import display
from common.numbers import money as to_grosze

register = template.Library()


@register.filter
def say(value: Any) -> str:
    return "" if value is None else display.say(value)


@register.filter
def number(value: Any) -> str:
    return "" if value in (None, "") else display.number(value)


@register.filter
def money(value: Any) -> str:
    return "" if value in (None, "") else display.number(to_grosze(Decimal(value)))


@register.filter
def day(value: Any) -> str:
    return display.day(value) if value else ""
