"""Comparisons in words."""

from typing import Any

from django import template

from billing.invoices.review import parallel, wording

register = template.Library()
register.filter("charge_name", wording.charge)
register.filter("movement", wording.movement)
register.filter("cause", wording.cause)
register.filter("basis", wording.basis)
register.filter("verdict_name", lambda verdict: parallel.VERDICTS[verdict])


@register.filter
def signed(shown: Any) -> str:
    """Takes a number that is already formatted."""
    return f"+{shown}" if str(shown).strip("0.,") and not str(shown).startswith("-") else shown
