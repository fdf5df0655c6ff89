from django import template
from django.forms import BoundField
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

register = template.Library()


@register.filter
def options(field: BoundField) -> SafeString:
    """Of a plain select. Its widget renders two templates for each option, which is slow with years of runs."""
    chosen = str(field.value())
    rows = ((value, " selected" if str(value) == chosen else "", label) for value, label in field.field.widget.choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)
