from typing import Any

from django import template
from django.db.models import Count

from billing.delivery import pdfs
from billing.delivery.models import Mail
from billing.invoices.models import Run

register = template.Library()


@register.inclusion_tag("delivery/run.html")
def run_delivery(run: Run) -> dict[str, Any]:
    counts = dict(Mail.objects.filter(run.its_documents()).order_by().values_list("state").annotate(Count("pk")))
    return {
        "run": run,
        "states": [(state, label, counts[state]) for state, label in Mail.State.choices if state in counts],
        "to_print": counts.get(Mail.State.PRINT),
        "failed_pdfs": pdfs.failed().filter(document__run=run).count(),
    }
