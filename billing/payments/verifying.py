"""Checks that the ledger agrees with the documents, and with itself."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from billing.invoices.models import Document
from billing.payments import invoicing
from billing.payments.models import Account, Clearing, Entry, OpenItem
from common.fields import MoneyField
from common.text import Text, text
from customers.models import Customer


def faults() -> Iterator[Text]:
    """Each comparison is one query, so that booking meanwhile cannot look like a fault."""
    documents = Document.objects.with_amounts().select_related("entry").defer("parties", "vat_totals", "content")
    for document in documents.order_by("pk").iterator(1000):
        entry = getattr(document, "entry", None)
        if entry is None:
            yield text("{number} is not in the ledger.", number=document.number)
        elif (entry.amount, entry.customer_id) != (invoicing.debt(document), document.payer_id):
            yield text("{number} differs from its entry in the ledger.", number=document.number)
    customers = Customer.objects.annotate(
        entered=_sum(Entry.objects.all(), "customer", "amount"),
        stored=_sum(Account.objects.all(), "customer", "balance"),
    )
    for code, stored, entered in customers.exclude(entered=F("stored")).values_list("code", "stored", "entered"):
        yield text(
            "Customer {code}: the balance is {stored}, but the entries give {entered}.",
            code=code,
            stored=stored,
            entered=entered,
        )
    explained = (
        _sum(OpenItem.objects.all(), "entry", "left")
        + _sum(Clearing.objects.all(), "debit", "amount")
        - _sum(Clearing.objects.all(), "credit", "amount")
    )
    for wrong in Entry.objects.exclude(amount=explained).select_related("customer"):
        yield text(
            "Customer {code}: what is paid and left of {entry} does not add up.",
            code=wrong.customer.code,
            entry=str(wrong),
        )
    for wrong in Entry.objects.exclude(reverses=None).exclude(amount=-F("reverses__amount")).select_related("customer"):
        yield text("Customer {code}: a reversal differs from what it reverses.", code=wrong.customer.code)


def _sum(rows: "QuerySet[Any]", owner: str, field: str) -> Coalesce:
    own = rows.filter(**{owner: OuterRef("pk")}).order_by().values(owner).annotate(sum=Sum(field)).values("sum")
    return Coalesce(Subquery(own), Value(0), output_field=MoneyField())
