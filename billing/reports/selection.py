"""Which headings a figure sums. The same selection, kept in an address, lists the documents behind the figure."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet, Sum
from django.http import QueryDict
from django.urls import reverse

from billing.delivery.ksef.models import EInvoice
from billing.reports.models import QUANTITY_DIGITS, Heading, Share
from billing.reports.report import Figure, read_months, spell_months
from common.numbers import trimmed
from common.periods import Period
from common.text import Refusal, text

ZERO = Decimal("0.00")
MONTHS = ("month", "issued")
_WORDS = ("kind", "corrective", "vat_rate", "tariff", "area", "group", "charge", "zone", "unit")
NOT = "not_"


def quantity_of(millionths: int | Decimal | None) -> Decimal:
    return trimmed(Decimal(millionths or 0).scaleb(-QUANTITY_DIGITS))


def void_documents() -> "QuerySet[Any]":
    return EInvoice.objects.filter(state=EInvoice.State.VOID).values("document")


@dataclass(frozen=True)
class Selection:
    """A filter is a heading's field, perhaps after `not_`, with a period of months or a tuple of allowed values."""

    filters: dict[str, Any] = field(default_factory=dict)
    without_void: bool = False

    def where(self, **more: Any) -> "Selection":
        return replace(self, filters=self.filters | {name: _widened(value) for name, value in more.items()})

    def headings(self) -> "QuerySet[Heading]":
        rows = Heading.objects.all()
        for name, value in self.filters.items():
            column = name.removeprefix(NOT)
            test = {f"{column}__range": (value.start, value.last)} if column in MONTHS else {f"{column}__in": value}
            rows = rows.filter(**test) if column == name else rows.exclude(**test)
        return rows

    def shares(self) -> "QuerySet[Share]":
        rows = Share.objects.filter(heading__in=self.headings())
        return rows.exclude(document__in=void_documents()) if self.without_void else rows

    def by(self, *names: str) -> dict[tuple[Any, ...], "Total"]:
        """The totals for each combination of these fields, in their order. Those that come to nothing are left out."""
        sums: dict[tuple[Any, ...], list[Any]] = defaultdict(lambda: [0, ZERO])
        for *key, quantity, amount in self._sums(names):
            sums[tuple(key)][0] += quantity or 0
            sums[tuple(key)][1] += amount or 0
        return {
            key: Total(self.where(**dict(zip(names, key, strict=True))), quantity_of(quantity), amount)
            for key, (quantity, amount) in sorted(sums.items())
            if quantity or amount
        }

    def total(self) -> "Total":
        parts = self.by("kind").values()
        quantity = trimmed(sum(each.quantity.value for each in parts))
        return Total(self, quantity, sum((each.amount.value for each in parts), ZERO))

    def _sums(self, names: tuple[str, ...]) -> Iterator[tuple[Any, ...]]:
        sums = {"quantities": Sum("quantity"), "amounts": Sum("amount")}
        yield from self.headings().values_list(*names).annotate(**sums)
        if self.without_void:
            void = Share.objects.filter(heading__in=self.headings(), document__in=void_documents())
            for *key, quantity, amount in void.values_list(*(f"heading__{name}" for name in names)).annotate(**sums):
                yield *key, -quantity, -amount

    def url(self, measure: str) -> str:
        query: dict[str, Any] = {
            name: spell_months(value) if isinstance(value, Period) else value for name, value in self.filters.items()
        }
        query |= {"void": "no"} if self.without_void else {}
        return f"{reverse('reports:documents')}?{urlencode(query | {'sum': measure}, doseq=True)}"

    @classmethod
    def read(cls, query: QueryDict) -> "Selection":
        filters: dict[str, Any] = {}
        for name, values in query.lists():
            column = name.removeprefix(NOT)
            if column in MONTHS:
                filters[name] = read_months(values[-1])
            elif column == "corrective":
                filters[name] = tuple(value == "True" for value in values[:2])
            elif column in _WORDS:
                if len(values) > 50 or any("\0" in value for value in values):
                    raise Refusal(text("This address names no figure of a report."))
                filters[name] = tuple(values)
        return cls(filters, query.get("void") == "no")


@dataclass(frozen=True)
class Total:
    selection: Selection
    _quantity: Decimal
    _amount: Decimal

    @property
    def quantity(self) -> Figure:
        return Figure(self._quantity, lambda: self.selection.url("quantity"))

    @property
    def amount(self) -> Figure:
        return Figure(self._amount, lambda: self.selection.url("amount"))


def select(**filters: Any) -> Selection:
    return Selection().where(**filters)


def _widened(value: Any) -> Any:
    if isinstance(value, date):
        return Period.month_of(value)
    return value if isinstance(value, Period | tuple) else (value,)
