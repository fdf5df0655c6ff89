"""Lines that wait for the next invoice."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.invoices import extras
from billing.invoices.models import Extra
from billing.invoices.screens import forms, tables
from common.views import FormPage, ListPage, attempt, go_back
from customers.models import Contract


class ExtraList(ListPage):
    title = _("Extra lines")
    empty_text = _("Bonuses and fees wait here for the next invoice. A contract's page can add any other line.")
    table_class, filterset_class = tables.ExtraTable, tables.ExtraFilter
    queryset = Extra.objects.select_related("contract__customer", "document").order_by("-pk")


class ExtraNew(FormPage):
    title, form_class = _("Extra line"), forms.ExtraForm
    intro = _("It goes on this contract's next invoice.")

    @cached_property
    def contract(self) -> Contract:
        return get_object_or_404(Contract, pk=self.kwargs["pk"])

    def save(self, form: Any) -> str:
        line = extras.free_line(form.cleaned_data["name"], form.cleaned_data["net"], timezone.localdate())
        extras.doubt_amount(self.contract, line.net)
        extras.add(self.contract, [line], outside_vat=form.cleaned_data["outside_vat"], user=self.user)
        return reverse("invoices:extra_list")

    def back(self) -> str:
        return self.contract.get_absolute_url()


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    extra = get_object_or_404(Extra, pk=pk, origin="")
    attempt(request, lambda: extras.withdraw(extra), _("Withdrawn."))
    return go_back(request, "invoices:extra_list")


@require_POST
def settle(request: HttpRequest, pk: int) -> HttpResponse:
    extra, user = get_object_or_404(Extra, pk=pk), request.user.get_username()
    attempt(request, lambda: extras.settle_apart(extra, timezone.localdate(), user), _("The document is issued."))
    return go_back(request, "invoices:extra_list")
