"""Any list as a spreadsheet: all its rows, filtered and sorted as on the screen."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.text import slugify
from django_tables2 import DateColumn, DateTimeColumn, RequestConfig, Table
from django_tables2.rows import BoundRow

from common.display import plain
from common.folding import fold
from common.listing import DayColumn, MoneyColumn, NumberColumn
from common.numbers import money
from common.paging import Pages
from common.tables import writing

_TYPED = (NumberColumn, DayColumn, DateColumn, DateTimeColumn)


def table_page(
    request: HttpRequest, template: str, table: Table, title: Any, context: dict[str, Any], per_page: int = 50
) -> HttpResponseBase:
    """What a `ListPage` does, for rows that are worked out and not stored."""
    RequestConfig(request, paginate={"per_page": per_page, "paginator_class": Pages}).configure(table)
    if form := request.GET.get("export"):
        return download(table, str(title), form)
    return render(request, template, context | {"table": table})


def download(table: Table, title: str, form: str) -> FileResponse:
    # A column without a heading holds ticks or buttons.
    columns = [column for column in table.columns if column.header]
    head = [plain(column.header) for column in columns]
    name = f"{slugify(fold(title))}-{timezone.localdate()}"
    return writing.download(name, form, head, ([_cell(row, column) for column in columns] for row in _rows(table)))


def _rows(table: Table) -> Iterator[BoundRow]:
    records = table.data.data
    for record in records.iterator(chunk_size=1000) if isinstance(records, QuerySet) else records:
        yield BoundRow(record, table)


def _cell(row: BoundRow, column: Any) -> writing.Cell:
    if isinstance(column.column, _TYPED):
        value = column.accessor.resolve(row.record, quiet=True)
        if isinstance(value, datetime):
            return timezone.localtime(value)
        if isinstance(value, Decimal | int):
            return money(value) if isinstance(column.column, MoneyColumn) else value
        if isinstance(value, date):
            return value
    shown = (row.get_cell_value if hasattr(row.table, f"value_{column.name}") else row.get_cell)(column.name)
    return plain(shown) if isinstance(shown, SafeString) else "" if shown is None else str(shown)
