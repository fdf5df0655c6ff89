"""The worklist."""

from functools import cached_property
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.invoices import checks, remedies
from billing.invoices.models import Check, Waiver
from billing.invoices.screens import forms, runs, tables
from common.findings import Finding
from common.views import FormPage, ListPage, attempt, go_back
from customers.models import Contract


class CheckList(ListPage):
    title, template_name = _("Checks"), "invoices/check_list.html"
    empty_text = _("Nothing to look at. Drafting a month checks its data.")
    table_class, filterset_class = tables.CheckTable, tables.CheckFilter

    def get_queryset(self) -> Any:
        rows = Check.objects.all() if self.request.GET.get("show") == "waived" else checks.open_checks()
        related = ("draft__run", "draft__contract__customer", "draft__contract__point", "waiver")
        return rows.select_related(*related).defer("draft__sheet")

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        return super().get_context_data(month_form=runs.month_form(), **options)


@require_POST
def waive(request: HttpRequest) -> HttpResponse:
    ids = [int(each) for each in request.POST.getlist("check") if each.isdecimal() and len(each) < 18]
    reason, user = request.POST.get("reason", "").replace("\x00", ""), request.user.get_username()
    attempt(request, lambda: checks.waive(ids, reason, user, always="always" in request.POST), _("Waived."))
    return go_back(request, "invoices:check_list")


@require_POST
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    checks.reopen(get_object_or_404(Waiver, pk=pk))
    return go_back(request, "invoices:check_list")


class ConfirmPower(FormPage):
    """The finding comes signed in the address, since a forecast's is stored nowhere."""

    title, template_name = _("Confirm the energy"), "invoices/confirm_power.html"
    intro = _(
        "A mistyped reading, multiplier or unit is far likelier than this much energy. "
        "Confirm it only after checking the meter. The confirmation holds while these figures stay the same."
    )
    form_class, button, done = forms.ReasonForm, _("Confirm"), _("Confirmed.")

    @cached_property
    def _signed(self) -> list[Any]:
        try:
            return signing.loads(self.request.GET.get("finding", ""), salt=remedies.SALT)
        except signing.BadSignature:
            raise Http404 from None

    @cached_property
    def subject(self) -> Contract:
        return get_object_or_404(Contract, pk=self._signed[0])

    @cached_property
    def finding(self) -> Finding:
        return Finding.load(self._signed[1])

    def back(self) -> str:
        return self.subject.get_absolute_url()

    def save(self, form: Any) -> Contract:
        checks.confirm(self.subject, self.finding, form.cleaned_data["reason"], self.user)
        return self.subject
