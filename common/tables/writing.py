"""Tables for people's spreadsheets. Numbers and dates keep their types, and text never becomes a formula."""

import csv
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from io import TextIOWrapper
from tempfile import TemporaryFile
from typing import IO, Any, TypeAlias

from django.http import FileResponse, Http404

Cell: TypeAlias = str | int | Decimal | date | None
Rows: TypeAlias = Iterable[Sequence[Cell]]

FORMATS = ("xlsx", "csv")
# Excel rounds a number with more digits, or shows it with an exponent.
_LONG_CODE = 12


def never_a_formula(cell: str) -> str:
    return f"'{cell}" if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else cell


def write_csv(head: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    """As Polish Excel opens it: UTF-8 with a mark, semicolons and decimal commas."""
    wrapper = TextIOWrapper(file, "utf-8-sig", newline="")
    writer = csv.writer(wrapper, delimiter=";")
    writer.writerow(map(_spelt, head))
    writer.writerows(map(_spelt, row) for row in rows)
    wrapper.detach()


def _spelt(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}".replace(".", ",")
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if cell.isdigit() and (len(cell) >= _LONG_CODE or (cell[0] == "0" and len(cell) > 1)):
        # A PPE or an account, which Excel would otherwise read as a number and spoil.
        return f"'{cell}"
    return never_a_formula(cell)


def write_xlsx(head: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    from xlsxwriter import Workbook

    options = {"constant_memory": True, "remove_timezone": True}
    with Workbook(file, options) as book:
        bold, sheet, place = book.add_format({"bold": True, "text_wrap": True, "valign": "top"}), None, 0
        looks = {name: book.add_format({"num_format": name}) for name in ("#,##0.00", "yyyy-mm-dd", "yyyy-mm-dd hh:mm")}

        def new_sheet() -> Any:
            fresh = book.add_worksheet()
            for column, title in enumerate(head):
                fresh.write_string(0, column, title, bold)
            fresh.set_column(0, len(head), 20)
            fresh.freeze_panes(1, 0)
            return fresh

        for row in rows:
            if sheet is None or place == sheet.xls_rowmax:
                sheet, place = new_sheet(), 1
            for column, cell in enumerate(row):
                if isinstance(cell, date):
                    look = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
                    sheet.write_datetime(place, column, cell, looks[look])
                elif isinstance(cell, Decimal | int):
                    is_money = isinstance(cell, Decimal) and cell.as_tuple().exponent == -2
                    sheet.write_number(place, column, cell, looks["#,##0.00"] if is_money else None)
                elif cell:
                    sheet.write_string(place, column, cell)
            place += 1
        if sheet is None:
            new_sheet()


def download(name: str, form: str, head: Sequence[str], rows: Rows) -> FileResponse:
    """`form` is one of `FORMATS`. The file is built on disk, so its size costs no memory."""
    if form not in FORMATS:
        raise Http404
    file = TemporaryFile()  # noqa: SIM115 - the response closes it
    (write_xlsx if form == "xlsx" else write_csv)(head, rows, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.{form}")
