"""How far the delivery of a run has come."""

from typing import Any

from django.db.models import Count, Q

from billing.delivery.models import Mail, Pdf
from billing.invoices.models import Run


def steps(run: Run, **_: Any) -> tuple[int, int]:
    """A PDF and a first attempt at mail for each document. What has failed is no longer under way."""
    pdfs = Pdf.objects.filter(document__run=run).aggregate(
        total=Count("pk"), left=Count("pk", filter=Q(sha256="", error=""))
    )
    under_way = Q(state__in=[Mail.State.WAITING, Mail.State.SENDING], attempts=0, document__pdf__error="")
    mail = Mail.objects.filter(document__run=run).aggregate(total=Count("pk"), left=Count("pk", filter=under_way))
    total = pdfs["total"] + mail["total"]
    return total - pdfs["left"] - mail["left"], total
