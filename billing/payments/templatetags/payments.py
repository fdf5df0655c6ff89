"""The ledger's parts of other pages."""

from typing import Any

from django import template
from django.utils import timezone

from billing.invoices.models import Document
from billing.payments import ledger, statement
from billing.payments.models import Entry

register = template.Library()
register.filter("operation", statement.title_of)
register.simple_tag(ledger.account_of)


@register.inclusion_tag("payments/document_panel.html")
def payment_panel(document: Document) -> dict[str, Any]:
    entry = Entry.objects.filter(document=document).select_related("open").first()
    met_by = entry.met_by.select_related("credit__document") if entry else ()
    return {"entry": entry, "met_by": met_by, "today": timezone.localdate()}
