from typing import Any

from django import template

from billing.lookup import timeline as events
from customers.models import Customer

register = template.Library()
_LAST_PAGE = 999


@register.inclusion_tag("lookup/timeline.html", takes_context=True)
def timeline(context: template.RequestContext, customer: Customer) -> dict[str, Any]:
    asked = context.request.GET
    topic = asked["show"] if asked.get("show") in events.TOPICS else ""
    written = asked.get("older", "")[:9]
    number = min(max(int(written), 1), _LAST_PAGE) if written.isdecimal() else 1
    listed, more = events.page(customer, number, topic)
    return {
        "request": context.request,
        "customer": customer,
        "events": [(name, event, [each for each in event.about if each]) for name, event in listed],
        "topics": [(name, label) for name, (label, _sources) in events.TOPICS.items()],
        "topic": topic,
        "newer": number - 1,
        "older": more and number + 1,
    }
