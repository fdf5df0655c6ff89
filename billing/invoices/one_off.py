"""Documents of their own, for what is not a billing period: fees, advances, and bonuses with no next invoice."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction

from billing.invoices import documents, sheets
from billing.invoices.models import Document, Part
from billing.rating.lines import Line
from common.findings import Parked
from common.numbers import trimmed
from common.text import Refusal, text
from customers.models import Contract, Customer
from tariffs import store

Kind = Document.Kind


def credit(line: Line) -> Line:
    """The same amount in the customer's favour. The quantity takes the sign, so the price stays the tariff's."""
    return replace(line, quantity=-line.quantity)


def vat_rate_on(day: date) -> str:
    try:
        figure = store.national().in_force("vat", day)
    except Parked as parked:
        raise Refusal(parked.finding.reason) from None
    assert figure
    return f"{trimmed(figure.value):f}"


def sheet_of(
    lines: Sequence[dict[str, Any]],
    issue_date: date,
    *,
    with_vat: bool = True,
    vat_rounding: str = "total",
    contract: Contract | None = None,
) -> sheets.Sheet:
    """What `issue` would put on the document. A line that takes back an advance keeps that advance's VAT rate."""
    if not lines:
        raise Refusal(text("There is nothing to put on the document."))
    sold = [line for line in lines if "settles" not in line]
    first, last = min(line["from"] for line in sold), max(line["to"] for line in sold)
    rate = vat_rate_on(min(date.fromisoformat(last), issue_date)) if with_vat else "0"
    return {
        "contract": contract.number if contract else "",
        "ppe": contract.point.ppe if contract else "",
        "address": contract.point.address if contract else "",
        "from": first,
        "to": last,
        "kwh": 0,
        "lines": [line if "settles" in line else line | {"vat_rate": rate} for line in lines],
        "vat_rate": rate,
        "vat_rounding": vat_rounding,
        "statutory_breaks": None,
        **{name: [] for name in ("terms", "readings", "notes", "history")},
    }


@transaction.atomic
def issue(
    customer: Customer,
    lines: Sequence[dict[str, Any]],
    *,
    subject: str,
    issue_date: date,
    with_vat: bool = True,
    vat_rounding: str = "total",
    contract: Contract | None = None,
    payer: Customer | None = None,
    content: dict[str, Any] | None = None,
    user: str = "",
) -> Document:
    """An invoice for dumped lines, or without VAT a debit or credit note. `subject` is Polish, like the document.

    `content` may have `facts`, pairs of dumped `Text`s. An advance invoice has `advance`, the whole order's `name`,
    `rate`, `net`, `vat` and `gross`. The invoice that settles advances has a negative `advance` line for each, marked
    `settles`, and their ids in `settles`. Both list the earlier advance invoices in `advances`. An advance's
    `received` is the day on which it was paid, or empty if it is still to be paid.
    """
    operator = documents.locked_operator()
    sheet = sheet_of(lines, issue_date, with_vat=with_vat, vat_rounding=vat_rounding, contract=contract)
    note = Kind.CREDIT_NOTE if sheets.total([sheet]).net < 0 else Kind.DEBIT_NOTE
    document = Document(
        kind=Kind.INVOICE if with_vat else note,
        customer=customer,
        payer=payer or customer,
        issue_date=issue_date,
        first=date.fromisoformat(sheet["from"]),
        last=date.fromisoformat(sheet["to"]),
        parties={"seller": sheets.seller(operator), **sheets.customers(customer, payer or customer)},
        content={"subject": subject, **(content or {})},
        issued_by=user,
    )
    documents.check_not_far_ahead(issue_date)
    part = Part(first=document.first, last=document.last, sheet=sheet, rate_rows=",")
    return documents.issue(operator, document, [part], sheets.totals([sheet]))
