"""The worklist."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.invoices import checks
from billing.invoices.models import Check, Waiver
from billing.invoices.screens import runs, tables
from common.views import ListPage, attempt, go_back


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
