"""Forecasts and purchases on a contract's page."""

from typing import Any

from django import template
from django.utils import timezone

from billing.invoices import periods
from billing.payments.ahead import prepaid
from billing.payments.ahead.models import Plan
from common.periods import Period
from customers.models import Contract

register = template.Library()
_LATEST = 12


@register.inclusion_tag("ahead/panel.html", takes_context=True)
def ahead_panel(context: template.RequestContext, contract: Contract) -> dict[str, Any]:
    eras, standing = periods.eras_of([contract.pk])[contract.pk], prepaid.standing(contract)
    today, plan = timezone.localdate(), Plan.objects.filter(contract=contract).first()
    return {
        "csrf_token": context.get("csrf_token"),
        "contract": contract,
        "plan": plan,
        "estimate": sum(plan.estimate.values()) if plan and plan.estimate else None,
        "long_periods": any(era.billing_months > 1 and not era.prepaid for era in eras),
        "forecasts": contract.forecasts.select_related("document", "settled_on").order_by("-month", "-pk")[:_LATEST],
        "prepaid": bool(standing.days),
        "uncollected": standing.uncollected(Period.month_of(today).stop),
        "left_behind": standing.left_behind(today),
        "purchases": contract.purchases.select_related("document").order_by("-day", "-pk")[:_LATEST],
    }
