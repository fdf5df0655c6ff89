from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.by_hand.models import ImportedNumber
from billing.delivery.ksef.models import EInvoice
from billing.invoices.screens.searching import DocumentSearch
from common.listing import DayColumn, MonthFilter, Table

_WHOLE = {"td": {"class": "text-nowrap"}}


class UnsentTable(Table):
    """Its export, with the last column filled in, is a table that the import reads."""

    document = tables.Column(_("Invoice"), linkify=True, order_by="document_id", attrs=_WHOLE)
    payer = tables.Column(_("Buyer"), accessor="document__payer__name")
    issue_date = DayColumn(_("Issue date"), accessor="document__issue_date")
    held = tables.Column("PDF", orderable=False)
    official_number = tables.Column(_("KSeF number"), orderable=False, attrs=_WHOLE)

    class Meta(Table.Meta):
        pass

    def render_held(self, value: bool) -> str:
        return gettext("waits for its KSeF number") if value else ""


class UnsentFilter(DocumentSearch):
    path = "document__"

    month = MonthFilter(label=_("Month of issue"), field_name="document__issue_date")
    show = django_filters.ChoiceFilter(
        label=_("Show"),
        method="showing",
        empty_label=_("still to send"),
        choices=[("held", _("with a held PDF")), ("all", _("all, also sent and to consumers"))],
    )

    def showing(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        return rows.filter(holding.holds()) if value == "held" else rows.exclude(state=EInvoice.State.VOID)

    def filter_queryset(self, queryset: "QuerySet[Any]") -> "QuerySet[Any]":
        rows: QuerySet[Any] = super().filter_queryset(queryset)
        return rows if self.form.cleaned_data.get("show") else rows.filter(holding.UNSENT)


class ImportedTable(Table):
    document = tables.Column(
        _("Invoice"), accessor="einvoice__document", linkify=True, order_by="einvoice_id", attrs=_WHOLE
    )
    payer = tables.Column(_("Buyer"), accessor="einvoice__document__payer__name")
    ksef_number = tables.Column(_("KSeF number"), attrs=_WHOLE)
    sha256 = tables.Column(_("Receipt (UPO)"), orderable=False, empty_values=())

    class Meta(Table.Meta):
        pass

    def render_sha256(self, value: str, record: ImportedNumber) -> str:
        if not value:
            return "–"
        return gettext("for other XML") if record.is_for_other_xml else gettext("for our XML")
