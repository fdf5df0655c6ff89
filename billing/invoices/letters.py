"""Numbered letters. They are stored, made into PDFs and mailed like invoices, and have no amounts."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

from django.db import transaction

from billing.invoices import documents, sheets
from billing.invoices.models import Document, Operator
from common.text import Refusal, text
from customers.models import Customer

# Plain Polish text in one of the shapes below. It is escaped wherever it is shown.
Block: TypeAlias = dict[str, Any]


def paragraph(words: str) -> Block:
    return {"paragraph": words}


def heading(words: str) -> Block:
    return {"heading": words}


def facts(pairs: Sequence[tuple[str, str]]) -> Block:
    return {"facts": [list(pair) for pair in pairs]}


def table(head: Sequence[str], rows: Sequence[Sequence[str]], total: Sequence[str] = ()) -> Block:
    """The first column is text, and the others are figures."""
    return {"head": list(head), "rows": [list(row) for row in rows], "total": list(total)}


@transaction.atomic
def issue(customer: Customer, subject: str, blocks: Sequence[Block], *, issue_date: date, user: str = "") -> Document:
    operator = documents.locked_operator()
    documents.check_not_far_ahead(issue_date)
    return documents.issue(operator, unnumbered(customer, subject, blocks, issue_date=issue_date, user=user), [], {})


def unnumbered(
    customer: Customer, subject: str, blocks: Sequence[Block], *, issue_date: date, user: str = ""
) -> Document:
    """The letter as it would be issued."""
    operator = Operator.objects.first()
    if operator is None:
        raise Refusal(text("The operator's own details are not entered."))
    return Document(
        kind=Document.Kind.LETTER,
        customer=customer,
        payer=customer,
        issue_date=issue_date,
        first=issue_date,
        last=issue_date,
        parties={"seller": sheets.seller(operator), **sheets.customers(customer, customer)},
        content={"subject": subject, "blocks": list(blocks)},
        issued_by=user,
    )
