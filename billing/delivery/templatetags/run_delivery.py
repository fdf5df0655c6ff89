from typing import Any

from django import template
from django.db.models import Count, Q
from django.utils.translation import gettext as _

from billing.delivery import outbox, pdfs, troubles
from billing.delivery.models import Mail, Pdf
from billing.invoices.models import Run

register = template.Library()


@register.inclusion_tag("delivery/run.html")
def run_delivery(run: Run) -> dict[str, Any]:
    only_kept = Q(state=Mail.State.SENT, error=outbox.ONLY_KEPT.dump())
    counts = Mail.objects.filter(run.its_documents()).aggregate(
        kept=Count("pk", filter=only_kept),
        posted=Count("pk", filter=Q(state=Mail.State.PRINT, sent_at__isnull=False)),
        **{state: Count("pk", filter=Q(state=state)) for state in Mail.State.values},
    )
    counts[Mail.State.SENT] -= counts["kept"]
    on_paper = counts[Mail.State.PRINT]
    counts[Mail.State.PRINT] -= counts["posted"]
    labels = [*Mail.State.choices, ("posted", _("sent by post"))]
    return {
        "run": run,
        "states": [(state, label, counts[state]) for state, label in labels if counts[state]],
        "kept": counts["kept"],
        "held": Pdf.objects.filter(run.its_documents(), pdfs.HELD, sha256="").count(),
        "pause": troubles.pause() if counts[Mail.State.WAITING] else None,
        "to_print": on_paper,
        "failed_pdfs": pdfs.failed().filter(document__run=run).count(),
    }
