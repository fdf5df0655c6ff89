"""The base table and filter of every list."""

from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common import display
from common.folding import fold
from common.forms import MonthField
from common.numbers import money
from common.periods import Period


class Table(tables.Table):
    class Meta:
        attrs = {"class": "table table-hover align-middle mb-0"}
        default = ""


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **options)

    def render(self, value: Decimal | int) -> str:
        return display.number(value)


class MoneyColumn(NumberColumn):
    def render(self, value: Decimal | int) -> str:
        return display.number(money(value))


class DayColumn(tables.Column):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "text-nowrap"}}, **options)

    def render(self, value: Any) -> str:
        return display.day(value)


class MonthFilter(django_filters.Filter):
    field_class = MonthField

    def filter(self, rows: "QuerySet[Any]", value: date | None) -> "QuerySet[Any]":
        if not value:
            return rows
        return rows.filter(**{f"{self.field_name}__range": (value, Period.month_of(value).last)})


class SearchFilter(django_filters.FilterSet):
    """Each typed word must be in one of `search_fields`. A field named `search` is kept without accents."""

    search_fields: tuple[str, ...] = ()

    q = django_filters.CharFilter(label=_("Search"), method="find", widget=forms.SearchInput)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.filters.move_to_end("q", last=False)
        if not self.search_fields:
            del self.filters["q"]

    def find(self, rows: "QuerySet[Any]", _name: str, value: str) -> "QuerySet[Any]":
        for word in value.split()[:8]:
            rows = rows.filter(reduce(or_, (holds(name, word) for name in self.search_fields)))
        return rows


def holds(name: str, word: str) -> Q:
    if name.endswith("search"):
        # A NIP is stored without its dashes and its country.
        digits = word.replace("-", "").upper().removeprefix("PL")
        bare = digits if digits.isdigit() else word
        return Q(**{f"{name}__contains": fold(word)}) | Q(**{f"{name}__contains": fold(bare)})
    return Q(**{f"{name}__icontains": word})
