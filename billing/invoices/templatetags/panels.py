"""Billing's parts of other pages."""

from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django import template
from django.utils.translation import gettext as _

from billing.invoices import finding_names, remarks, remedies, sheets
from billing.invoices.models import Document, Part, Revision
from billing.invoices.screens.tables import DocumentFilter, DocumentTable
from common.display import say
from common.text import Text

register = template.Library()
register.filter("finding_name", finding_names.name)
register.filter("remedies", remedies.remedies)
_LATEST = 12


@register.filter
def remark(dumped: list[Any]) -> str:
    return say(remarks.plain(Text.load(dumped)))


@register.inclusion_tag("invoices/panel.html", takes_context=True)
def invoices_panel(context: template.RequestContext, **whose: int) -> dict[str, Any]:
    documents = DocumentFilter(whose, Document.objects.with_amounts()).qs[:_LATEST]
    table = DocumentTable(documents, orderable=False, exclude=["customer"], empty_text=_("No invoices yet."))
    return {"request": context.request, "table": table, "query": urlencode(whose)}


@register.inclusion_tag("invoices/proposed_corrections.html")
def proposed_corrections(point: int) -> dict[str, Any]:
    undecided = Revision.objects.exclude(state__in=[Revision.State.DISMISSED, Revision.State.APPROVED])
    invoices = Part.objects.filter(contract__point=point).values("document")
    return {"revisions": undecided.filter(invoice__in=invoices).select_related("invoice")[:_LATEST]}


@register.inclusion_tag("invoices/before_after.html")
def before_and_after(earlier: Part, after: sheets.Sheet, issued: Part | None = None) -> dict[str, Any]:
    """`issued` is the part that holds `after`, once the correction is issued."""
    before = earlier.sheet
    gone, fresh = sheets.changed_lines(before, after)
    old, new = (sum((Decimal(line["net"]) for line in lines), Decimal(0)) for lines in (gone, fresh))
    return {
        "before": before,
        "sheet": after,
        "gone": _numbered(gone, before),
        "fresh": _numbered(fresh, after),
        "old": old,
        "new": new,
        "change": new - old,
        "earlier": earlier.pk,
        "route": "explain:line" if issued else "explain:revised_line",
        "owner": (issued or earlier).pk,
    }


def _numbered(lines: list[dict[str, Any]], sheet: sheets.Sheet) -> list[tuple[int, dict[str, Any]]]:
    return [(number, line) for number, line in enumerate(sheet["lines"], 1) if any(line is each for each in lines)]
