"""What storing an import would do to issued invoices. A worker stores it, so its preview has to say so."""

from datetime import date

from django.db import transaction

from common import doubts
from common.periods import Period
from common.text import Refusal, Text
from common.work import batched
from customers.importing import Plan, Preview, Stamp
from customers.models import Contract
from customers.uploads.models import Upload


def tried(upload: Upload, plan: Plan, preview: Preview) -> list[Text]:
    """Stores the plan, hears what a screen would ask, and takes it all back."""
    if not _reaches_invoices(preview.touched, purchases=upload.kind == Upload.Kind.CONTRACTS):
        return []
    asked: list[Text] = []
    with transaction.atomic():
        try:
            with doubts.asking(""):
                plan.store(Stamp(source=upload.pk), replace=True)
        except doubts.Unconfirmed as unconfirmed:
            asked += unconfirmed.questions
        except Refusal:
            # The data has changed since the preview, and storing will say so.
            pass
        transaction.set_rollback(True)
    return asked


def _reaches_invoices(touched: dict[int, date], *, purchases: bool) -> bool:
    """An ordinary month's file does not, and is spared the trial. A prepaid purchase closes no days."""
    for batch in batched(touched, 5000):
        rows = Contract.objects.filter(point__in=batch).values_list("point", "invoiced_until", "invoiced_at")
        for point, until, at in rows:
            if until and until >= touched[point]:
                return True
            if purchases and at and touched[point] < Period.month_of(at.date()).stop:
                return True
    return False
