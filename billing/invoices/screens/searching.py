"""The search box of lists that grow with every invoice. Words are looked up first, so that the list goes by indexes."""

from typing import Any

from django.db.models import Q, QuerySet

from billing.invoices import typed_numbers
from billing.invoices.models import Document, Run
from common.listing import SearchFilter, holds
from customers.models import Customer

# With more matching customers than this, their rows are common enough to be met by reading the list in order.
_FEW = 300


def customers_named(words: list[str]) -> "list[int] | QuerySet[Customer]":
    found = Customer.objects.filter(*(holds("search", word) for word in words)).order_by()
    ids = list(found.values_list("pk", flat=True)[: _FEW + 1])
    return ids if len(ids) <= _FEW else found


def _numbered(typed: str) -> Q:
    """Documents by a whole number, however it is typed, or by a part of their series such as “KOR” or “FV/2026”."""
    return Q(pk__in=typed_numbers.matching(typed)) | Q(counter__in=typed_numbers.series_holding(typed))


class DocumentSearch(SearchFilter):
    """Each word is part of a party's details or of the number."""

    search_fields = ("number",)
    # From the listed rows to their documents.
    path = ""

    def find(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        words = value.split()[:8]
        if len(words) > 1 and (whole := typed_numbers.matching(value)):
            return rows.filter(**{f"{self.path}pk__in": whole})
        for word in words:
            named = customers_named([word])
            wanted = _numbered(word) | Q(customer__in=named) | Q(payer__in=named)
            if self.path:
                wanted = Q(**{f"{self.path}in": Document.objects.filter(wanted).values("pk")})
            rows = rows.filter(wanted)
        return rows

    def of_run(self, rows: "QuerySet[Any]", _name: str, run: Run) -> "QuerySet[Any]":
        return rows.filter(run.its_documents())
