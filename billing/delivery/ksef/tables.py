import re
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef import advice
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Run
from billing.invoices.screens.searching import DocumentSearch
from common.listing import DayColumn, Table

_KSEF_NUMBER = re.compile(r"[0-9]{10}-[0-9]")
_WHOLE = {"td": {"class": "text-nowrap"}}


class EInvoiceTable(Table):
    document = tables.Column(linkify=True, order_by="document_id", attrs=_WHOLE)
    payer = tables.Column(_("Buyer"), accessor="document__payer__name")
    issue_date = DayColumn(_("Issue date"), accessor="document__issue_date")
    state = tables.TemplateColumn(template_name="ksef/state.html")
    ksef_number = tables.Column(attrs=_WHOLE)

    class Meta(Table.Meta):
        model = EInvoice
        fields = ("document", "payer", "issue_date", "state", "ksef_number")


class EInvoiceFilter(DocumentSearch):
    path = "document__"

    run = django_filters.ModelChoiceFilter(label=_("Billing run"), queryset=Run.objects.all(), method="of_run")
    deadline = django_filters.ChoiceFilter(
        label=_("Deadline"),
        method="by_deadline",
        choices=[("near", _("by the next working day")), ("late", _("missed")), ("put_off", _("put off by an outage"))],
    )
    pdf = django_filters.ChoiceFilter(label="PDF", method="with_held_pdf", choices=[("held", _("with a held PDF"))])

    class Meta:
        model = EInvoice
        fields = ("state",)

    def find(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        if _KSEF_NUMBER.match(value):
            return rows.filter(ksef_number__startswith=value.upper())
        return super().find(rows, _name, value)

    def with_held_pdf(self, rows: "QuerySet[Any]", _name: str, _value: str) -> "QuerySet[Any]":
        return rows.filter(holding.holds())

    def by_deadline(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        return rows.filter(advice.by_deadline(value, timezone.localdate()))
