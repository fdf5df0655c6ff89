from typing import Any

from django import template
from django.db.models import Count
from django.utils import timezone

from billing.delivery.ksef import advice, deadlines, deciding, technical
from billing.delivery.ksef.models import EInvoice, Link
from billing.invoices.models import Document, Run

register = template.Library()
State = EInvoice.State


@register.inclusion_tag("ksef/panel.html")
def ksef_panel(document: Document) -> dict[str, Any]:
    rows, link = EInvoice.objects.filter(document=document), Link.current()
    record = rows.defer("xml").first()
    if record is None:
        return {}
    owed = rows.filter(deadlines.owed()).exists()
    return {
        "record": record,
        "document": document,
        "link": link,
        "under_way": record.state in EInvoice.UNDER_WAY,
        "unfinished": record.state in EInvoice.UNFINISHED,
        "owed": owed,
        "deadline": deadlines.of(document.issue_date, document.issued_at) if owed else None,
        "can_mend": technical.is_possible(record, link),
        "early": document.issue_date > timezone.localdate(),
        "rejection": advice.rejection(record) if record.state == State.REJECTED else None,
        "can_send": link.on and rows.filter(deciding.sendable(link.environment)).exists(),
        "can_enter": deciding.takes_a_number(record),
    }


@register.inclusion_tag("ksef/run.html")
def ksef_run(run: Run) -> dict[str, Any]:
    counts = dict(EInvoice.objects.filter(run.its_documents()).order_by().values_list("state").annotate(Count("pk")))
    return {
        "run": run,
        "link": Link.current(),
        "under_way": any(state in counts for state in EInvoice.UNDER_WAY),
        "states": [(state, label, counts[state]) for state, label in State.choices if state in counts],
    }
