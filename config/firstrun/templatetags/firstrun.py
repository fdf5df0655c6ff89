from typing import Any
from urllib.parse import urlsplit

from django import template

from billing.invoices.models import Operator
from common.access.roles import Role, has_role
from config.firstrun import checklist, demonstration

register = template.Library()


@register.inclusion_tag("firstrun/banner.html", takes_context=True)
def demonstration_banner(context: Any) -> dict[str, bool]:
    shown = demonstration.is_shown()
    return {
        "shown": shown,
        "retyped": shown and Operator.objects.filter(made_up=False).exists(),
        "may_leave": has_role(context["request"].user, Role.ADMINISTRATOR),
    }


@register.inclusion_tag("firstrun/next_step.html", takes_context=True)
def next_step(context: Any) -> dict[str, Any]:
    request = context["request"]
    step = checklist.next_step() if has_role(request.user, Role.ADMINISTRATOR) else None
    return {"step": step if step and urlsplit(step.url).path != request.path else None}


@register.inclusion_tag("firstrun/panel.html", takes_context=True)
def first_steps(context: Any) -> dict[str, Any]:
    steps = checklist.unfinished()
    required = [step for step in steps if not step.optional]
    return {
        "request": context["request"],
        "steps": steps,
        "done": sum(step.done for step in required),
        "required": len(required),
        "may_follow": has_role(context["request"].user, Role.ADMINISTRATOR),
    }
