"""Billing's parts of other pages."""

from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices import finding_names, sheets
from billing.invoices.models import Check, Document, Part
from billing.invoices.screens.tables import DocumentFilter, DocumentTable
from common.periods import Period
from common.text import Text

register = template.Library()
register.filter("finding_name", finding_names.name)
_LATEST = 12
_TERMS = {
    "terms_incomplete", "group_missing", "group_not_qualified", "default_switched_off", "term_ignored",
    "sale_without_price", "overrun_without_rate", "agreed_energy_missing", "forecast_other_buyer",
    "forecast_rejected", "prepaid_overlap",
}  # fmt: skip
# For each finding that an estimate can answer, the trouble to start from.
_ESTIMATED = {
    **dict.fromkeys(("reading_missing", "zone_reading_missing", "max_demand_missing"), "missing"),
    **dict.fromkeys(("profile_gap", "profile_missing", "capacity_data_missing"), "missing"),
    **dict.fromkeys(("reading_drop", "zero_use", "unusual_use", "estimate_contradicted"), "faulty"),
    "zones_differ": "zones",
}


@register.inclusion_tag("invoices/panel.html", takes_context=True)
def invoices_panel(context: template.RequestContext, **whose: int) -> dict[str, Any]:
    documents = DocumentFilter(whose, Document.objects.with_amounts()).qs[:_LATEST]
    table = DocumentTable(documents, orderable=False, exclude=["customer"], empty_text=_("No invoices yet."))
    return {"request": context.request, "table": table, "query": urlencode(whose)}


@register.filter
def mend_url(check: Check) -> str:
    """Where the cause of a finding is mended."""
    code, contract = check.code, check.draft.contract
    if code in _TERMS:
        return contract.get_absolute_url()
    if code.startswith("national_figure"):
        return reverse("admin:tariffs_nationalfigure_changelist")
    if code.startswith(("tariff_", "rate_")):
        return reverse("admin:tariffs_tariff_changelist")
    if code == "operator_incomplete":
        return reverse("invoices:operator")
    if code == "einvoice_invalid":
        return _party_url(check)
    if code == "earlier_period_unbilled":
        return reverse("invoices:run_list")
    return "" if code in ("internal_error", "inputs_changed") else f"{contract.point.get_absolute_url()}#meter-data"


def _party_url(check: Check) -> str:
    """The page of whoever the reason names, or else the contract's."""
    named, contract = Text.load(check.reason).values, check.draft.contract
    if "operator" in named:
        return reverse("invoices:operator")
    for party in (contract.customer, contract.payer):
        if party and party.code == named.get("customer"):
            return party.get_absolute_url()
    return contract.get_absolute_url()


@register.filter
def estimate_url(check: Check) -> str:
    if check.code not in _ESTIMATED:
        return ""
    contract = check.draft.contract
    days = Period(contract.first_unbilled, Period.month_of(check.draft.run.month).stop) & contract.days
    query = {
        "first": days.start,
        "last": days.last,
        "trouble": _ESTIMATED[check.code],
        "next": check.draft.get_absolute_url(),
    }
    return f"{reverse('metering:estimate', args=[contract.point_id])}?{urlencode(query)}"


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
