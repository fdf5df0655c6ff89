"""Invoices for prepaid meters."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from billing.invoices import documents, issue_dates, sheets
from billing.invoices.models import Document, Operator, Part
from billing.payments.ahead import quoting
from billing.payments.ahead.models import Purchase
from billing.payments.ahead.quoting import Quote
from billing.rating.plausibility import UNUSUAL_FROM_KWH, UNUSUAL_TIMES
from common import dating, doubts
from common.text import Refusal, text
from customers.models import Contract

# A transfer is booked from the bank statement, so marking it paid here would count it twice.
CASH, CARD, TRANSFER = "cash", "card", "transfer"
_LARGE_FIRST_KWH = 1000


def offer(contract: Contract, day: date, wanted: Mapping[str, int] | Decimal) -> Quote:
    """For kWh by zone, or for a gross amount."""
    if day > timezone.localdate():
        raise Refusal(text("A purchase cannot be dated in the future."))
    till = quoting.Till(contract, day)
    return till.for_amount(wanted) if isinstance(wanted, Decimal) else till.for_energy(wanted)


@transaction.atomic
def sell(
    contract: Contract,
    day: date,
    wanted: Mapping[str, int] | Decimal,
    *,
    token: str,
    paid: str = CASH,
    seen: str | None = None,
    user: str = "",
) -> Document:
    """`seen` is the fingerprint of the offer that the clerk saw."""
    operator, contract = documents.locked_operator(), _fresh(contract)
    if not token:
        raise Refusal(text("Type the number of the token or receipt."))
    require_new_token(contract.pk, token)
    quote = _as_seen(offer(contract, day, wanted), seen)
    dating.happened(text("The day of the purchase"), day)
    _doubt_size(contract, quote.sheet["kwh"])
    # A purchase that is entered late is invoiced with the date of the last number, and keeps its own as the sale's.
    issue_date = issue_dates.earliest(operator.number_pattern, day)
    subject = f"zakup w systemie przedpłatowym nr {token}"
    document = _document(operator, contract, quote, issue_date, subject, token, user)
    # The ledger puts the credited overpayment on the invoice, as it does on any other.
    if paid != TRANSFER and quote.to_pay:
        label = text("Paid in cash") if paid == CASH else text("Paid by card")
        row = {"kind": "paid", "label": label.dump(), "amount": f"{-quote.to_pay:f}", "cash": paid == CASH}
        document.settlement = [row]
    return _issue(operator, document, quote)


@transaction.atomic
def close(contract: Contract, issue_date: date, *, seen: str | None = None, user: str = "") -> Document:
    """An ordinary, unpaid invoice for the fixed charges that no purchase will collect."""
    operator, contract = documents.locked_operator(), _fresh(contract)
    documents.check_not_far_ahead(issue_date)
    quote = _as_seen(quoting.closing(contract, timezone.localdate()), seen)
    if issue_date < date.fromisoformat(quote.sheet["to"]):
        raise Refusal(text("The invoice cannot be dated before the last day that it charges for."))
    subject = "opłaty stałe niepobrane w systemie przedpłatowym"
    return _issue(operator, _document(operator, contract, quote, issue_date, subject, "", user), quote)


def _doubt_size(contract: Contract, kwh: int) -> None:
    earlier = Purchase.objects.filter(contract=contract, cancelled=False).aggregate(most=Max("kwh"))["most"]
    if earlier and kwh >= UNUSUAL_FROM_KWH and kwh > UNUSUAL_TIMES * earlier:
        doubts.ask(text("This is {kwh} kWh, and the largest purchase so far was {most} kWh.", kwh=kwh, most=earlier))
    elif not earlier and kwh > _LARGE_FIRST_KWH:
        doubts.ask(text("{kwh} kWh is much for a first purchase. Check the figure.", kwh=kwh))


def require_new_token(contract: int, token: str) -> None:
    if token and (twin := Purchase.objects.filter(contract=contract, token=token, cancelled=False).first()):
        raise Refusal(text("Number {token} is already on invoice {number}.", token=token, number=twin.document.number))


def _fresh(contract: Contract) -> Contract:
    return Contract.objects.select_for_update().get(pk=contract.pk)


def _as_seen(quote: Quote, seen: str | None) -> Quote:
    if seen is not None and seen != quote.fingerprint:
        raise Refusal(text("The result is not the one that was shown. Check it, and confirm again."))
    return quote


def _document(
    operator: Operator, contract: Contract, quote: Quote, issue_date: date, subject: str, token: str, user: str
) -> Document:
    content: dict[str, Any] = {"subject": subject, "purchase": {"contract": contract.pk, "token": token}}
    return Document(
        customer=contract.customer,
        payer=contract.payer or contract.customer,
        issue_date=issue_date,
        first=date.fromisoformat(quote.sheet["from"]),
        last=date.fromisoformat(quote.sheet["to"]),
        parties=sheets.parties(operator, contract),
        content=content,
        issued_by=user,
    )


def _issue(operator: Operator, document: Document, quote: Quote) -> Document:
    part = Part(first=document.first, last=document.last, sheet=quote.sheet, rate_rows=quote.rate_rows)
    return documents.issue(operator, document, [part], sheets.totals([quote.sheet]))
