from decimal import Decimal
from typing import Any

from django import template
from django.template.loader_tags import BLOCK_CONTEXT_KEY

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


@register.simple_tag(takes_context=True)
def block_text(context: template.Context, name: str) -> str:
    """A block once more, as text. A template cannot name a block twice."""
    blocks = context.render_context.get(BLOCK_CONTEXT_KEY)
    return display.plain(blocks.get_block(name).render(context)) if blocks else ""


@register.filter
def day(value: Any) -> str:
    return display.day(value) if value else ""
