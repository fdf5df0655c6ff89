"""The month's forecasts, and a contract's pages for forecasts and purchases."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.invoices import loading, remedies
from billing.invoices.models import Document
from billing.payments.ahead import forecasting, forms, prepaid, quoting, selling, settling
from billing.payments.ahead.models import Forecast, Plan, Purchase
from billing.rating import segments, stated
from billing.rating.plausibility import IMPLAUSIBLE_POWER
from common.display import say
from common.findings import Finding, Parked
from common.periods import Period
from common.text import Refusal, Text, text
from common.views import attempt, tell_errors, tell_refusal
from customers.models import Contract
from customers.screens.contract_page import ContractPage
from tariffs.spec import ALL_DAY
from tariffs.zone_names import Spelling

# One press of the button issues a page of this many.
PAGE = 200
_LATEST = 20


def _month(request: HttpRequest) -> date:
    form = forms.MonthForm(request.GET)
    if not form.is_valid():
        raise Http404
    return form.cleaned_data["month"] or timezone.localdate().replace(day=1)


def _remedies(contract: Contract, finding: Finding, month: date, back: str) -> list[remedies.Remedy]:
    estimate = remedies.Remedy(text("Enter an estimate"), reverse("ahead:plan", args=[contract.pk]))
    if finding.code in ("forecast_basis_missing", "forecast_empty", "zone_unknown"):
        return [estimate]
    offered = remedies.of(finding, contract, Period.month_of(month), back)
    return [estimate, offered[-1]] if finding.code == IMPLAUSIBLE_POWER else offered


def overview(request: HttpRequest) -> HttpResponse:
    month = _month(request)
    page = Paginator(list(forecasting.due(month)), PAGE).get_page(request.GET.get("page"))
    results = forecasting.preview(list(page), month)
    ready = {contract: each for contract, each in results.items() if not isinstance(each, Finding)}
    context = {
        "month": month,
        "page": page,
        "stopped": [
            (contract, each, _remedies(contract, each, month, request.get_full_path()))
            for contract, each in results.items()
            if isinstance(each, Finding)
        ],
        "ready": list(ready.items()),
        "net": sum(each.net for each in ready.values()),
        "seen": " ".join(f"{contract.pk}:{each.fingerprint}" for contract, each in ready.items()),
        "form": forms.IssueForm(),
        "issued": Forecast.objects.filter(month=month, cancelled=False).count(),
        "stranded": settling.stranded().select_related("contract__customer", "document")[:PAGE],
        "to_close": list(prepaid.to_close(timezone.localdate()))[:PAGE],
        "meters": prepaid.meters(timezone.localdate()).select_related("customer")[:PAGE],
        "purchases": Purchase.objects.select_related("contract__customer", "document").order_by("-pk")[:_LATEST],
    }
    return render(request, "ahead/overview.html", context)


@require_POST
def issue(request: HttpRequest) -> HttpResponse:
    month, form = _month(request), forms.IssueForm(request.POST)
    pairs = (each.partition(":") for each in request.POST.get("seen", "").split()[:PAGE])
    seen = {int(pk): mark for pk, _colon, mark in pairs if pk.isdecimal() and len(pk) < 10}

    results: dict[Contract, Document | Text] = {}

    def work() -> None:
        day, user = form.cleaned_data["issue_date"], request.user.get_username()
        results.update(forecasting.issue(list(seen), month, day, user, seen=seen))

    if not form.is_valid():
        tell_errors(request, form)
    elif attempt(request, work, None):
        count = sum(isinstance(each, Document) for each in results.values())
        messages.success(request, say(text("Invoices issued: {count}.", count=count)))
        for contract, each in results.items():
            if isinstance(each, Text):
                messages.error(request, f"{contract}: {say(each)}")
    return redirect(f"{reverse('ahead:overview')}?month={month:%Y-%m}")


class _ZonedPage(ContractPage):
    def zones(self, day: date) -> list[str]:
        """Where no tariff covers the day, rating will say so."""
        days = Period.through(day, day)
        supply = loading.supplies([self.contract], days)[self.contract.pk]
        try:
            return stated.zones_of(segments.cut(loading.law_for([supply]), supply, days)[0])
        except Parked:
            return [ALL_DAY]


class PlanPage(_ZonedPage):
    title, form_class = _("Forecast invoices"), forms.PlanForm
    intro = _(
        "Each month of a billing period but the last gets a forecast, which the period's invoice deducts. "
        "It follows the use of the same days a year earlier, unless the customer gives an estimate."
    )
    overwrites = True

    def get_form_kwargs(self) -> dict[str, Any]:
        start = self.contract.first_unbilled
        plan = Plan.objects.filter(contract=self.contract).first() or Plan(since=start.replace(day=1))
        zones = self.zones(max(start, *self.contract.terms.current().values_list("start", flat=True)))
        initial = {"since": plan.since, "trend": plan.trend} | {
            f"kwh_{Spelling(zones)(zone)}": kwh for zone, kwh in plan.estimate.items()
        }
        return super().get_form_kwargs() | {"initial": initial, "zones": zones}

    def save(self, form: forms.PlanForm) -> Contract:
        since, trend = form.cleaned_data["since"], form.cleaned_data["trend"]
        forecasting.agree(self.contract, since, form.typed(), self.user, trend=trend)
        return self.contract


@require_POST
def stop(request: HttpRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    attempt(request, lambda: forecasting.stop(contract), _("The contract takes no more forecasts."))
    return redirect(contract)


class PurchasePage(_ZonedPage):
    """Any request works the purchase out; only the confirming button stores. htmx gets the result alone."""

    title, template_name, form_class = _("Prepaid purchase"), "ahead/purchase.html", forms.PurchaseForm
    done = _("The invoice is issued.")

    def get_form_kwargs(self) -> dict[str, Any]:
        dated = forms.IssueForm({"issue_date": self.request.POST.get("day")})
        day = dated.cleaned_data["issue_date"] if dated.is_valid() else timezone.localdate()
        return super().get_form_kwargs() | {"zones": self.zones(day)}

    def post(self, request: HttpRequest, *args: Any, **route: Any) -> HttpResponse:
        if "confirm" in request.POST:
            return super().post(request, *args, **route)
        context = self.get_context_data()
        return render(request, "ahead/result.html" if "HX-Request" in request.headers else self.template_name, context)

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        context = super().get_context_data(**options)
        form = self.get_form()
        if not form.is_valid():
            return context | {"reasons": [error for errors in form.errors.values() for error in errors]}
        try:
            quote = selling.offer(self.contract, form.cleaned_data["day"], form.wanted())
        except Refusal as refusal:
            return context | {"reasons": list(map(say, refusal.reasons))}
        amount = form.cleaned_data.get("amount")
        return context | {"quote": quote, "change": amount and amount - quote.total.gross}

    def save(self, form: forms.PurchaseForm) -> Document:
        day, token, paid = (form.cleaned_data[name] for name in ("day", "token", "paid"))
        seen = self.request.POST.get("seen", "")
        return selling.sell(self.contract, day, form.wanted(), token=token, paid=paid, seen=seen, user=self.user)


class ClosingPage(_ZonedPage):
    title, template_name, form_class = _("Last fixed charges"), "ahead/closing.html", forms.IssueForm
    intro = _("The prepaid meter is gone or the contract is over, so no purchase will collect these.")
    button, done = _("Issue the invoice"), _("The invoice is issued.")

    def dispatch(self, request: HttpRequest, *args: Any, **route: Any) -> Any:
        try:
            self.quote = quoting.closing(self.contract, timezone.localdate())
        except Refusal as refusal:
            tell_refusal(request, refusal)
            return redirect(self.contract)
        return super().dispatch(request, *args, **route)

    def save(self, form: forms.IssueForm) -> Document:
        seen = self.request.POST.get("seen", "")
        return selling.close(self.contract, form.cleaned_data["issue_date"], seen=seen, user=self.user)
