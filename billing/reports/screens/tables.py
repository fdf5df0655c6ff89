"""A report's table as its template needs it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest

from billing.reports.report import Cell, Figure, Link, Listing, Row, Table
from common.display import say
from common.numbers import trimmed

PER_PAGE = 100
_DECIMALS = 3


def shown(request: HttpRequest, table: Table) -> dict[str, Any]:
    """Each table of a page has its own page number in the address."""
    if table.file_only:
        return {"table": table}
    source: Any = table.rows
    page = Paginator(source, PER_PAGE).get_page(request.GET.get(f"page_{table.name}"))

    def cells(row: Row) -> list[dict[str, Any]]:
        return [_cell(cell) for place, cell in enumerate(row) if place not in table.off_screen]

    def turned(number: int) -> str:
        query = request.GET.copy()
        query[f"page_{table.name}"] = str(number)
        return f"?{query.urlencode()}#{table.name}"

    rows, total = list(map(cells, page)), cells(table.total)
    head = cells(table.head)
    for place, cell in enumerate(head):
        cell["number"] = any(row[place]["number"] for row in (*rows, total) if row)
    return {
        "table": table,
        "dense": isinstance(table.rows, Listing) and len(head) > 6,
        "head": head,
        "rows": rows,
        "total": total,
        "page": page,
        "earlier": turned(page.number - 1) if page.has_previous() else "",
        "later": turned(page.number + 1) if page.has_next() else "",
    }


def _cell(cell: Cell) -> dict[str, Any]:
    value, url = (cell.value, cell.url()) if isinstance(cell, Figure | Link) else (cell, "")
    # Quantities are sums of rounded shares, so their last decimals mean nothing.
    if isinstance(value, Decimal) and value != trimmed(value, _DECIMALS):
        value = trimmed(value, _DECIMALS)
    text = "" if value is None else say(value)
    whole = isinstance(cell, Link | date) or len(text) < (16 if " " in text else 20)
    return {"text": text, "url": url, "number": isinstance(value, Decimal | int), "whole": whole}
