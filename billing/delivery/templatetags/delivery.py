import re

from django import template
from django.utils.html import format_html

from billing.delivery import outbox

register = template.Library()
register.simple_tag(outbox.in_use, name="outbox_in_use")


@register.filter
def firm(name: str) -> str:
    """A name whose “sp. z o.o.” is never broken between lines."""
    if found := re.fullmatch(r"(.+ )(sp\. z o\. ?o\.)", name, re.IGNORECASE):
        return format_html('{}<span class="whole">{}</span>', *found.groups())
    return name
