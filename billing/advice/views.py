from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from billing.advice import loading, paper, wording
from billing.advice.study import Study
from billing.invoices.models import Operator
from common.findings import Parked
from common.text import Refusal, text
from common.views import tell_refusal
from customers.models import Contract, DeliveryPoint


@require_safe
def of_contract(request: HttpRequest, pk: int) -> HttpResponse:
    contract = _contract(pk)
    context: dict[str, Any]
    try:
        context = wording.context(_study(contract))
    except Parked as parked:
        context = {"obstacle": parked.finding.reason}
    return render(request, "advice/page.html", context | {"contract": contract})


@require_safe
def as_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    contract, operator = _contract(pk), Operator.objects.first()
    if operator is None:
        tell_refusal(request, Refusal(text("The operator's own details are not entered.")))
        return redirect("advice:contract", pk)
    try:
        made = paper.pdf(contract, _study(contract), operator)
    except Parked:
        return redirect("advice:contract", pk)
    name = f"analiza-{slugify(contract.number.replace('/', '-')) or pk}.pdf"
    headers = {"Content-Disposition": content_disposition_header(False, name)}
    return HttpResponse(made, content_type="application/pdf", headers=headers)


@require_safe
def of_point(request: HttpRequest, pk: int) -> HttpResponse:
    """The advice for the point's present contract, or else its last, or else the one to come."""
    point = get_object_or_404(DeliveryPoint, pk=pk)
    contracts = point.contracts.order_by("start")
    contract = contracts.filter(start__lte=timezone.localdate()).last() or contracts.first()
    return redirect("advice:contract", contract.pk) if contract else redirect(point)


def _contract(pk: int) -> Contract:
    return get_object_or_404(Contract.objects.select_related("customer", "point"), pk=pk)


def _study(contract: Contract) -> Study:
    return Study(loading.year_of(contract, timezone.localdate()))
