from typing import Any

from django import template
from django.urls import reverse

from common.access.history import catalogue

register = template.Library()


@register.simple_tag
def history_url(request: Any) -> str:
    """The history of the record whose page this is, or nothing."""
    match = getattr(request, "resolver_match", None)
    shown = match and catalogue.shown_by(match)
    return f"{reverse('access:history')}?about={':'.join(shown)}" if shown else ""
