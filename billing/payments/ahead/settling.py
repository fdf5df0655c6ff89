"""What a billing period's invoice must know of forecasts and purchases."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet

from billing.delivery.ksef.models import EInvoice
from billing.invoices import extras, rater
from billing.payments.ahead.models import Forecast, Purchase
from billing.rating.lines import Line, Price
from common.findings import Parked
from common.periods import DAY, Period
from common.text import text
from customers.models import Contract


def waiting() -> "QuerySet[Forecast]":
    return Forecast.objects.filter(cancelled=False, settled_on=None)


def stranded() -> "QuerySet[Forecast]":
    """No invoice is coming to deduct these."""
    return waiting().filter(extras.NO_NEXT_INVOICE)


def invoiced_ahead(contracts: Sequence[Contract], **_: Any) -> rater.Deduct:
    forecasts, purchases = defaultdict(list), defaultdict(list)
    own = waiting().filter(contract__in=contracts).annotate(in_ksef=F("document__einvoice__state"))
    for forecast in own.select_related("document"):
        forecasts[forecast.contract_id].append(forecast)
    for purchase in Purchase.objects.filter(contract__in=contracts, cancelled=False):
        purchases[purchase.contract_id].append(purchase)

    def deduct(contract: Contract, period: Period, closing: bool) -> list[dict[str, Any]]:
        for purchase in purchases[contract.pk]:
            _require_apart(purchase, period)
        # A contract that ends early also gets back the forecasts of months that never came.
        due = (each for each in forecasts[contract.pk] if closing or each.document.first < period.stop)
        return [_deduction(contract, each, each.in_ksef) for each in due]

    return deduct


def _require_apart(purchase: Purchase, period: Period) -> None:
    """Terms may have been changed back to an ordinary meter for days that a purchase has paid for."""
    sold = [Period(purchase.day, purchase.day + DAY)] if purchase.kwh else []
    if any(days & period for days in (*sold, *purchase.fixed_days)):
        reason = text(
            "Invoice {number}, for a prepaid meter, has charged for days of this period. Correct it first.",
            number=purchase.document.number,
        )
        raise Parked("prepaid_overlap", reason)


def _deduction(contract: Contract, forecast: Forecast, in_ksef: str | None) -> dict[str, Any]:
    invoice, payer = forecast.document, contract.payer or contract.customer
    if (invoice.payer_id, invoice.parties["buyer"]["nip"]) != (payer.pk, payer.nip):
        reason = text(
            "Forecast {number} was issued to another buyer, so it cannot be deducted. Correct it to zero.",
            number=invoice.number,
        )
        raise Parked("forecast_other_buyer", reason)
    if in_ksef == EInvoice.State.REJECTED:
        reason = text(
            "KSeF rejected forecast {number}, so it cannot be deducted. Settle that first.", number=invoice.number
        )
        raise Parked("forecast_rejected", reason)
    line = Line(
        charge="forecast",
        days=Period.through(invoice.first, invoice.last),
        quantity=Decimal(-1),
        unit="item",
        price=Price(invoice.net, "item"),
        formula=text("Already invoiced: {net} zł and {vat} zł of VAT", net=invoice.net, vat=invoice.vat),
        detail=text("invoice {number} of {day}", number=invoice.number, day=invoice.issue_date),
    )
    return line.dump() | {"forecast": invoice.pk, "vat_rate": invoice.vat_totals[0]["rate"]}
