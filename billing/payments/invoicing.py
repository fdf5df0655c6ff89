"""Where documents meet the ledger. Both receivers run in the transaction that numbers the document."""

from decimal import Decimal
from typing import Any

from billing.invoices.models import Document
from billing.payments import collection_accounts, ledger, written_off
from billing.payments.models import Entry, OpenItem, Policy
from common.text import text

# These lower the amount due because money has come, so the debt itself stays whole.
MONEY_RECEIVED = ("overpayment", "paid")


def debt(document: Document) -> Decimal:
    """What a document adds to its payer's balance."""
    others = (Decimal(each["amount"]) for each in document.settlement if each["kind"] not in MONEY_RECEIVED)
    return document.gross + sum(others)


def print_account(document: Document, **_: Any) -> None:
    """Puts on a document its payer's collection account, overpayment and arrears."""
    policy, account = Policy.current(), ledger.account_of(document.payer)
    if own := collection_accounts.of(account, policy):
        document.parties = document.parties | {"seller": document.parties["seller"] | {"account": own}}
    if document.is_letter:
        return
    items = list(OpenItem.objects.filter(customer=document.payer))
    overpaid = -sum((item.left for item in items if item.left < 0), ledger.ZERO)
    taken = ledger.ZERO if account.refund_asked else max(ledger.ZERO, min(overpaid, document.to_pay))
    if taken:
        label = text("Overpayment credited").dump()
        document.settlement = [*document.settlement, {"kind": "overpayment", "label": label, "amount": f"{-taken:f}"}]
        document.to_pay -= taken
    if document.to_pay < 0 and document.to_pay == debt(document):
        document.account |= _set_off(document, items, refund_asked=account.refund_asked)
    if document.corrects_id:
        return
    arrears = sum(item.left for item in items if item.left > 0 and item.due_date < document.issue_date)
    if arrears and policy.show_arrears:
        document.account["arrears"] = f"{arrears:f}"
    if overpaid > taken:
        document.account["to_refund" if account.refund_asked else "overpaid"] = f"{overpaid - taken:f}"


def _set_off(document: Document, items: list[OpenItem], *, refund_asked: bool) -> dict[str, str]:
    """What `book` is about to do with an amount in the customer's favour."""
    family = ledger.entries_of([document.corrects] if document.corrects else [])
    unpaid = sum((item.left for item in items if item.left > 0 and item.pk in family), ledger.ZERO)
    others = sum((item.left for item in items if item.left > 0 and item.pk not in family), ledger.ZERO)
    credit = -document.to_pay
    given_up = sum(each.amount for each in written_off.standing().filter(debit__in=family))
    on_invoice = min(credit, unpaid + given_up)
    on_others = ledger.ZERO if refund_asked else min(credit - on_invoice, others)
    amounts = {
        "set_off": on_invoice,
        "still_unpaid": max(unpaid - on_invoice, ledger.ZERO),
        "set_off_elsewhere": on_others,
        "credit_to_refund" if refund_asked else "credit": credit - on_invoice - on_others,
    }
    return {name: f"{amount:f}" for name, amount in amounts.items() if amount}


def book(document: Document, **_: Any) -> None:
    """A `paid` row of the document's settlement is booked as a payment; it may have `cash`."""
    if document.is_letter:
        return
    common = {"customer": document.payer, "day": document.issue_date, "entered_by": document.issued_by}
    entry = Entry(
        kind=Entry.Kind.DOCUMENT, document=document, amount=debt(document), due_date=document.due_date, **common
    )
    paid = [each for each in document.settlement if each["kind"] == "paid"]
    ledger.post(entry, [document.corrects] if document.corrects and entry.amount < 0 else [])
    for each in paid:
        payment = Entry(
            kind=Entry.Kind.PAYMENT,
            amount=Decimal(each["amount"]),
            due_date=document.issue_date,
            cash=each.get("cash", False),
            note=document.number,
            **common,
        )
        ledger.post(payment, [entry])
