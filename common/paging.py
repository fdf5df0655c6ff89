"""Pages of a list whose cost does not grow with the list."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

# So many rows are counted beyond the page shown.
AHEAD = 1000
_LARGEST_PAGE = 500
_FURTHEST = 10**9


class Pages(Paginator):
    """For the rows of a django-tables2 table. `more` tells that `count` stopped short."""

    more = False

    def __init__(self, rows: Any, per_page: int) -> None:
        self._data, self._counted = rows.data, AHEAD
        if isinstance(self._data.data, QuerySet):
            self._data.data = _fully_ordered(self._data.data)
        super().__init__(rows, min(max(per_page, 1), _LARGEST_PAGE))

    def page(self, number: int | str) -> "Page[Any]":
        if isinstance(number, int):
            self._counted = min(max(number - 1, 0) * self.per_page, _FURTHEST) + AHEAD
        return super().page(number)

    @cached_property
    def count(self) -> int:
        if not isinstance(self._data.data, QuerySet):
            return len(self._data)
        found = self._data.data.order_by().values("pk")[: self._counted + 1].count()
        self.more = found > self._counted
        return min(found, self._counted)


def _fully_ordered(rows: "QuerySet[Any]") -> "QuerySet[Any]":
    """Rows that tie would otherwise move between pages, and be seen twice or never."""
    order = list(rows.query.order_by or rows.model._meta.ordering)
    if any(each in ("pk", "-pk") for each in order):
        return rows
    return rows.order_by(*order, "-pk" if order and str(order[0]).startswith("-") else "pk")
