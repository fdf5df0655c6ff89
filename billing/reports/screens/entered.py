"""What the operator enters for the reports: the chart of accounts, and the energy bought."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.reports import chart
from billing.reports.models import Purchase
from billing.reports.report import spell_month
from billing.reports.screens import forms
from common.forms import MonthField
from common.listing import NumberColumn, SearchFilter, Table
from common.periods import add_months
from common.text import Refusal, text
from common.views import EditPage, FormPage, ListPage, attempt


class Chart(FormPage):
    title, subject, form_class = _("Chart of accounts"), _("Postings"), forms.ChartForm
    intro = _("The accounts that postings go to, for past months too. An emptied field takes its default.")
    overwrites = True

    def get_initial(self) -> dict[str, Any]:
        return dict(chart.current())

    def back(self) -> str:
        return reverse("reports:postings")

    def save(self, form: Any) -> str:
        chart.store(form.cleaned_data)
        return self.back()


class _MonthBound(django_filters.Filter):
    field_class = MonthField


class PurchaseFilter(SearchFilter):
    search_fields = ("point", "note")

    first = _MonthBound("month", "gte", label=_("From month"))
    last = _MonthBound("month", "lte", label=_("To month"))


class PurchaseTable(Table):
    month = tables.Column(linkify=True)
    point = tables.Column()
    kwh = NumberColumn()
    returned_kwh = NumberColumn()
    note = tables.Column()

    class Meta(Table.Meta):
        model = Purchase
        fields = ("month", "point", "kwh", "returned_kwh", "note")

    def render_month(self, record: Purchase) -> str:
        return spell_month(record.month)


class PurchaseList(ListPage):
    model, table_class, filterset_class = Purchase, PurchaseTable, PurchaseFilter
    title = _("Energy bought")
    empty_text = _("Enter each month's energy from your supplier's invoices.")
    actions = ((_("Enter energy bought"), "reports:purchase_new"), (_("Network losses"), "reports:losses"))


class PurchasePage(EditPage):
    model, form_class, template_name = Purchase, forms.PurchaseForm, "reports/purchase.html"
    new_title, subject = _("Enter energy bought"), _("Energy bought")

    def get_initial(self) -> dict[str, Any]:
        """A new entry most likely follows the point that is furthest behind."""
        latest = {} if self.record else dict(Purchase.objects.order_by("month").values_list("point", "month"))
        if not latest:
            return {}
        point = min(latest, key=latest.__getitem__)
        return {"point": point, "month": add_months(latest[point], 1)}

    def back(self) -> str:
        return reverse("reports:purchase_list")

    def save(self, form: Any) -> str:
        try:
            with transaction.atomic():
                form.save()
        except IntegrityError:
            raise Refusal(text("This month is already entered for this supply point. Change that entry.")) from None
        return self.back()


@require_POST
def delete_purchase(request: HttpRequest, pk: int) -> HttpResponse:
    attempt(request, Purchase.objects.filter(pk=pk).delete, _("The entry is deleted."))
    return redirect("reports:purchase_list")
