"""Customers and delivery points."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.display import say
from common.views import EditPage, FormPage, ListPage, attempt, facts
from customers import editing, identifiers, points
from customers.models import Contract, Customer, DeliveryPoint, EarlierFacts
from customers.screens import forms, tables

_SUGGESTIONS = 15


class CustomerList(ListPage):
    title = _("Customers")
    empty_text = _("No customers yet. Add one, or import a file of contracts.")
    actions = ((_("New customer"), "customers:customer_new"), (_("Import"), "uploads:upload_new"))
    model, table_class, filterset_class = Customer, tables.CustomerTable, tables.CustomerFilter


def customer(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Customer, pk=pk)
    contracts = tables.with_latest_terms(Contract.objects.filter(Q(customer=record) | Q(payer=record)))
    table = tables.ContractTable(contracts, request=request, empty_text=_("No contracts yet."))
    context = {"customer": record, "facts": facts(record, forms.CustomerForm.Meta.fields[1:]), "contracts": table}
    return render(request, "customers/customer.html", context)


class CustomerEdit(EditPage):
    model, form_class, new_title, list_name = Customer, forms.CustomerForm, _("New customer"), "customers:customer_list"

    def save(self, form: Any) -> Customer:
        editing.save_customer(form.instance)
        return form.instance


class PointList(ListPage):
    title = _("Delivery points")
    empty_text = _("No delivery points yet. Add one, or import a file of contracts.")
    actions = ((_("New delivery point"), "customers:point_new"), (_("Import"), "uploads:upload_new"))
    model, table_class, filterset_class = DeliveryPoint, tables.PointTable, tables.PointFilter


def point(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(DeliveryPoint, pk=pk)
    contracts = tables.with_latest_terms(record.contracts.order_by("-start"))
    table = tables.ContractTable(contracts, orderable=False, exclude=["point"], empty_text=_("No contracts yet."))
    context = {"point": record, "facts": facts(record, forms.PointForm.Meta.fields), "contracts": table}
    earlier = record.earlier_facts.current().order_by("-until")
    return render(request, "customers/point.html", context | {"earlier": earlier})


class PointEdit(EditPage):
    model, form_class = DeliveryPoint, forms.PointForm
    new_title, list_name = _("New delivery point"), "customers:point_list"

    def save(self, form: Any) -> DeliveryPoint:
        editing.save_point(form.instance, form.cleaned_data.get("since"), self.user)
        if "ppe" in form.changed_data and (doubt := identifiers.ppe_doubt(form.instance.ppe)):
            messages.warning(self.request, say(doubt))
        return form.instance


class EarlierFactsEdit(FormPage):
    title, form_class = _("Mend the earlier values"), forms.EarlierFactsForm
    intro = _("For a mistake in what was entered. The present version stays in the history.")

    @cached_property
    def record(self) -> EarlierFacts:
        return get_object_or_404(EarlierFacts, pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        return str(self.record.point)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.record}

    def save(self, form: Any) -> DeliveryPoint:
        points.mend_earlier(form.instance, self.user)
        return self.record.point

    def back(self) -> str:
        return self.record.point.get_absolute_url()


@require_POST
def undo_change(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(EarlierFacts, pk=pk)
    attempt(request, lambda: points.undo_change(row), _("The change is undone."))
    return redirect(row.point)


def suggest_customers(request: HttpRequest) -> JsonResponse:
    found = tables.CustomerFilter(request.GET, Customer.objects.all()).qs
    return JsonResponse(list(found.values_list("code", "name")[:_SUGGESTIONS]), safe=False)


def suggest_points(request: HttpRequest) -> JsonResponse:
    found = tables.PointFilter(request.GET, DeliveryPoint.objects.all()).qs
    return JsonResponse(list(found.values_list("ppe", "address")[:_SUGGESTIONS]), safe=False)
