"""Keeps forecasts and purchases in step with their documents, which are corrected from their own pages.

All of it runs inside the issuing transaction, so a refusal takes the document back.
"""

from datetime import date
from typing import Any

from billing.invoices import drafting, periods, revising
from billing.invoices.models import Document, Draft, Part
from billing.payments.ahead import forecasting, prepaid, selling, settling
from billing.payments.ahead.models import Forecast, Purchase
from common.periods import Period
from common.text import Refusal, text
from customers.models import Contract


def documents_issued(documents: list[Document], **_: Any) -> None:
    for document in documents:
        if mark := document.content.get("forecast") or document.content.get("purchase"):
            contract = Contract.objects.get(pk=mark["contract"])
            follow = _follow_forecast if "forecast" in document.content else _follow_purchase
            # A correction of the buyer's details has no part.
            if part := document.parts.first():
                follow(contract, document, part)
            Contract.objects.filter(pk=contract.pk).update(invoiced_at=document.issued_at)
            drafting.refresh(Draft.objects.filter(contract=contract))
    _release([each for each in documents if each.run_id and each.corrects_id])
    _settle([each for each in documents if each.run_id and not each.corrects_id])


def _settle(invoices: list[Document]) -> None:
    if not invoices:
        return
    for part in Part.objects.filter(document__in=invoices, contract__in=settling.waiting().values("contract")):
        deducted = [line["forecast"] for line in part.sheet["lines"] if "forecast" in line]
        Forecast.objects.filter(document__in=deducted).update(settled_on=part.document_id)
        drafting.refresh(Draft.objects.filter(contract=part.contract_id).exclude(run=part.document.run_id))


def _release(corrections: list[Document]) -> None:
    """The forecasts of an invoice that is corrected to zero wait for another."""
    if not corrections:
        return
    settling_invoices = Forecast.objects.values("settled_on")
    for part in Part.objects.filter(document__in=corrections, document__corrects__in=settling_invoices):
        if part.sheet.get("cancelled"):
            Forecast.objects.filter(settled_on=part.document.corrects_id).update(settled_on=None)
            drafting.refresh(Draft.objects.filter(contract=part.contract_id))


def _follow_forecast(contract: Contract, document: Document, part: Part) -> None:
    if document.corrects_id:
        forecast = Forecast.objects.get(document=document.corrects_id)
        if forecast.settled_on:
            reason = text(
                "Invoice {number} has already deducted this forecast. To undo both, correct that to zero first.",
                number=forecast.settled_on.number,
            )
            raise Refusal(reason)
        Forecast.objects.filter(pk=forecast.pk).update(cancelled=True)
        return
    month = date.fromisoformat(document.content["forecast"]["month"])
    if twin := Forecast.objects.filter(contract=contract, month=month, cancelled=False).first():
        raise Refusal(text("This month is already forecast on invoice {number}.", number=twin.document.number))
    if not forecasting.days_to_forecast(contract, periods.eras_of([contract.pk])[contract.pk], month):
        raise Refusal(text("This month is already billed, or no longer takes a forecast."))
    _require_payer(contract, document)
    Forecast.objects.create(contract=contract, month=month, document=document)


def _follow_purchase(contract: Contract, document: Document, part: Part) -> None:
    facts, token = part.sheet["purchase"], document.content["purchase"]["token"]
    if document.corrects_id:
        cancelled = bool(part.sheet.get("cancelled"))
        Purchase.objects.filter(document=document.corrects_id).update(cancelled=cancelled, fixed=facts["fixed"])
        return
    day, standing = date.fromisoformat(facts["day"]), prepaid.standing(contract)
    purchase = Purchase(
        contract=contract, document=document, day=day, kwh=part.sheet["kwh"], token=token, fixed=facts["fixed"]
    )
    # An invoice that is issued anew repeats its old lines, and these may no longer be due.
    selling.require_new_token(contract.pk, token)
    _require_payer(contract, document)
    free = standing.uncollected(Period.month_of(day).stop)
    if not standing.covers(day) or any(days.gaps(free) for days in purchase.fixed_days):
        raise Refusal(text("Its charges have since been collected, or are no longer due. Enter the purchase again."))
    purchase.save()
    if part.previous_id:
        revising.notice_invoices([document.pk])


def _require_payer(contract: Contract, document: Document) -> None:
    if document.payer_id != (contract.payer_id or contract.customer_id):
        raise Refusal(text("The contract now has another payer. Issue the invoice from the contract's page."))
