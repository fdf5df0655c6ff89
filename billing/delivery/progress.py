"""How far the delivery of a run has come."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Q
from django.utils import timezone

from billing.delivery.ksef.models import EInvoice, Link
from billing.delivery.models import Mail, MailServer, Pdf
from billing.delivery.pdfs import HELD
from billing.invoices.models import Run

# The bar waits no longer than this for a KSeF number.
PATIENCE = timedelta(minutes=10)


def steps(run: Run, **_: Any) -> tuple[int, int]:
    """A PDF and a first attempt at mail for each document. What has failed, or is paused, is not under way."""
    moving, own = _not_stuck_on_ksef(), run.its_documents()
    pdfs = Pdf.objects.filter(own).aggregate(
        total=Count("pk"), left=Count("pk", filter=Q(sha256="", error="") & moving)
    )
    under_way = Q(state__in=[Mail.State.WAITING, Mail.State.SENDING], attempts=0, document__pdf__error="") & moving
    if MailServer.current().problem:
        under_way &= Q(state=Mail.State.SENDING)
    mail = Mail.objects.filter(own).aggregate(total=Count("pk"), left=Count("pk", filter=under_way))
    total = pdfs["total"] + mail["total"]
    return total - pdfs["left"] - mail["left"], total


def _not_stuck_on_ksef() -> Q:
    free = Q(document__einvoice=None) | ~HELD
    if Link.current().problem:
        return free
    return free | Q(
        document__einvoice__state__in=EInvoice.UNDER_WAY,
        document__einvoice__attempts=0,
        document__issue_date__lte=timezone.localdate(),
        document__issued_at__gt=timezone.now() - PATIENCE,
    )
