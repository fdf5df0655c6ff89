"""The list of fees, a fee's page, and the pages of the live forms."""

from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.http import require_POST

from billing.fees import charging, connecting, tables
from billing.fees.forms.connection import AdvanceForm, ConnectionForm, FinalForm
from billing.fees.forms.illegal import IllegalForm
from billing.fees.forms.live import LiveForm
from billing.fees.forms.services import RestoringForm, ServiceForm
from billing.fees.models import Fee, State
from common import doubts
from common.display import say
from common.text import Refusal
from common.views import ListPage, asking, attempt, facts
from customers.models import Contract
from customers.screens.tables import ContractFilter

_SUGGESTIONS = 15
# By the name of their route.
NEW = {
    "service": (_("Ordered services"), ServiceForm),
    "restoring": (_("Restoring supply"), RestoringForm),
    "connection": (_("Connection to the network"), ConnectionForm),
    "illegal": (_("Illegal consumption"), IllegalForm),
}
STEPS = {"advance": (_("Advance invoice"), AdvanceForm), "final": (_("Final invoice"), FinalForm)}


class FeeList(ListPage):
    title, empty_text = _("One-off fees"), _("No fees yet. Start one with a button above.")
    actions = tuple((title, f"fees:{name}") for name, (title, _form) in NEW.items())
    table_class, filterset_class = tables.FeeTable, tables.FeeFilter

    def get_queryset(self) -> Any:
        return tables.listed()


class LivePage(View):
    """Any request works the form out; only the confirming button stores. htmx gets the parts that changed."""

    title: Any = ""
    form_class: Any = None

    def quoted(self) -> Fee | None:
        pk = self.kwargs.get("pk")
        return None if pk is None else get_object_or_404(Fee, pk=pk, kind=Fee.Kind.CONNECTION)

    def form(self) -> LiveForm:
        data, fee = (self.request.POST or self.request.GET).dict(), self.quoted()
        return self.form_class(data, fee) if fee else self.form_class(data)

    def get(self, request: HttpRequest, **_route: int) -> HttpResponse:
        return self.page(uuid4())

    def post(self, request: HttpRequest, **_route: int) -> HttpResponse:
        try:
            token = UUID(request.POST.get("token", ""))
        except ValueError:
            return self.page(uuid4())
        if "confirm" not in request.POST:
            return self.page(token)
        seen, user = request.POST.get("seen", ""), request.user.get_username()
        try:
            with asking(request):
                fee = charging.confirm(lambda: self.form().result(), token=token, seen=seen, user=user)
        except doubts.Unconfirmed as unconfirmed:
            return self.page(token, unconfirmed=unconfirmed)
        except charging.Repeated as repeated:
            messages.warning(request, _("This form is already confirmed, with the result below. Nothing was added."))
            return redirect(repeated.fee)
        except Refusal as refusal:
            return self.page(token, refusal)
        messages.success(request, _("Saved."))
        return redirect(fee)

    def page(
        self, token: UUID, refusal: Refusal | None = None, unconfirmed: doubts.Unconfirmed | None = None
    ) -> HttpResponse:
        form, live = self.form(), "HX-Request" in self.request.headers
        shapes = {each.key: f"{each.key}:{each.shape}" for each in form.sections.values()}
        drawn = self.request.POST.get("shapes", "").split() if live else []
        context = {
            "title": self.title,
            "form": form,
            "fee": self.quoted(),
            "proposal": form.proposal,
            "token": token,
            "shapes": " ".join(shapes.values()),
            "sections": [each for each in form.sections.values() if shapes[each.key] not in drawn],
            "refused": refusal is not None,
            "reasons": list(map(say, refusal.reasons)) if refusal and form.proposal else [],
            "live": live,
            "unconfirmed": unconfirmed,
        }
        return render(self.request, "fees/live.html" if live else "fees/form.html", context)


def fee(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Fee.objects.select_related("customer", "contract", "tariff", "extra__document"), pk=pk)
    state = record.current_state()
    context = {
        "fee": record,
        "state": state.value,
        "states": State.choices,
        "facts": [
            *facts(record, ("customer", "contract")),
            (_("Tariff"), record.tariff.name),
            *((say(label), say(value)) for label, value in record.facts),
        ],
        "sheet": {end: record.lines[-1][end] for end in ("from", "to")},
        "papers": record.papers.select_related("document"),
        "advanced": record.advanced(),
        "may_advance": state == State.QUOTED and connecting.allows_advances(record) and record.advanced() < record.net,
        "may_withdraw": state in charging.WITHDRAWABLE,
    }
    return render(request, "fees/fee.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Fee, pk=pk)
    attempt(request, lambda: charging.withdraw(record, request.user.get_username()), _("Withdrawn."))
    return redirect(record)


def suggest_contracts(request: HttpRequest) -> JsonResponse:
    found = ContractFilter(request.GET, Contract.objects.select_related("customer", "point")).qs[:_SUGGESTIONS]
    pairs = [(each.number, f"{each.customer.name}, {each.point.address or each.point.ppe}") for each in found]
    return JsonResponse(pairs, safe=False)
