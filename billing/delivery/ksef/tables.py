from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef import advice
from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Run
from common.listing import DayColumn, SearchFilter, Table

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


class EInvoiceFilter(SearchFilter):
    search_fields = ("document__number", "document__payer__search", "ksef_number")

    run = django_filters.ModelChoiceFilter("document__run", label=_("Billing run"), queryset=Run.objects.all())
    deadline = django_filters.ChoiceFilter(
        label=_("Deadline"),
        method="by_deadline",
        choices=[("near", _("by the next working day")), ("late", _("missed"))],
    )

    class Meta:
        model = EInvoice
        fields = ("state",)

    def by_deadline(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        return rows.filter(advice.by_deadline(value, timezone.localdate()))
