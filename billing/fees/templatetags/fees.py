"""The fees' part of a customer's or a contract's page."""

from typing import Any
from urllib.parse import urlencode

from django import template

from billing.fees import tables, views
from customers.models import Contract, Customer

register = template.Library()
_LATEST = 6


@register.inclusion_tag("fees/panel.html", takes_context=True)
def fees_panel(context: template.RequestContext, whose: Contract | Customer) -> dict[str, Any]:
    whom, code = ("contract", whose.number) if isinstance(whose, Contract) else ("customer", whose.code)
    latest = tables.listed().filter(**{whom: whose})[:_LATEST]
    return {
        "request": context.request,
        "table": tables.FeeTable(latest, orderable=False, exclude=["customer", whom]),
        "actions": views.FeeList.actions,
        "start": urlencode({"whom": whom, whom: code}),
        "query": urlencode({whom: whose.pk}),
    }
