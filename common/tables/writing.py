"""Tables for people's spreadsheets. Numbers and dates keep their types, and text never becomes a formula."""

import csv
import traceback
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, TextIOWrapper
from tempfile import TemporaryFile
from typing import IO, Any, TypeAlias

from django.http import FileResponse, Http404
from django.utils import timezone

Cell: TypeAlias = str | int | Decimal | date | None
Rows: TypeAlias = Iterable[Sequence[Cell]]

FORMATS = ("xlsx", "csv")
# Excel rounds a number with more digits, or shows it with an exponent.
_LONG_CODE = 12
# Some spreadsheets take the full-width signs too.
_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
# Of a column, in characters.
_NARROWEST, _WIDEST = 13, 60


def never_a_formula(cell: str) -> str:
    risky = cell.lstrip().startswith(_FORMULA_SIGNS) or cell.lstrip(" ").startswith(("\t", "\r", "\n"))
    return f"'{cell}" if risky else cell


def _on_the_clock(cell: Cell) -> Cell:
    return timezone.localtime(cell) if isinstance(cell, datetime) and cell.tzinfo else cell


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
        return f"{_on_the_clock(cell):%Y-%m-%d %H:%M}"
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if cell.isdigit() and (len(cell) >= _LONG_CODE or (cell[0] == "0" and len(cell) > 1)):
        # A PPE or an account, which Excel would otherwise read as a number and spoil.
        return f"'{cell}"
    return never_a_formula(cell)


def write_xlsx(head: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    from xlsxwriter.exceptions import FileCreateError

    # Packed in memory, because an archive that meets a full disk cannot be closed without a traceback.
    packed = BytesIO()
    try:
        _write_workbook(head, rows, packed)
    except FileCreateError as error:
        # It wraps the system's error, such as a full disk, which callers know how to report.
        traceback.clear_frames(error.args[0].__traceback__)
        raise error.args[0] from None
    file.write(packed.getbuffer())


def _write_workbook(head: Sequence[str], rows: Rows, file: IO[bytes]) -> None:
    from xlsxwriter import Workbook

    options = {"constant_memory": True, "remove_timezone": True}
    with Workbook(file, options) as book:
        bold, sheet, place = book.add_format({"bold": True, "text_wrap": True, "valign": "top"}), None, 0
        looks = {name: book.add_format({"num_format": name}) for name in ("#,##0.00", "yyyy-mm-dd", "yyyy-mm-dd hh:mm")}
        widths: dict[int, int] = defaultdict(int)

        def new_sheet() -> Any:
            fresh = book.add_worksheet()
            for column, title in enumerate(head):
                fresh.write_string(0, column, title, bold)
                widths[column] = max(widths[column], *map(len, title.split()), 0)
            fresh.freeze_panes(1, 0)
            return fresh

        for row in rows:
            if sheet is None or place == sheet.xls_rowmax:
                sheet, place = new_sheet(), 1
            for column, cell in enumerate(row):
                if isinstance(cell, date):
                    look = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
                    sheet.write_datetime(place, column, _on_the_clock(cell), looks[look])
                    widths[column] = max(widths[column], len(look))
                elif isinstance(cell, Decimal | int):
                    is_money = isinstance(cell, Decimal) and cell.as_tuple().exponent == -2
                    sheet.write_number(place, column, cell, looks["#,##0.00"] if is_money else None)
                    widths[column] = max(widths[column], len(f"{cell:,}"))
                elif cell:
                    sheet.write_string(place, column, cell)
                    widths[column] = max(widths[column], len(cell))
            place += 1
        if sheet is None:
            new_sheet()
        for each in book.worksheets():
            for column, width in widths.items():
                each.set_column(column, column, min(max(width + 3, _NARROWEST), _WIDEST))


def download(name: str, form: str, head: Sequence[str], rows: Rows) -> FileResponse:
    """`form` is one of `FORMATS`. The file is built on disk, so its size costs no memory."""
    if form not in FORMATS:
        raise Http404
    file = TemporaryFile()  # noqa: SIM115 - the response closes it
    (write_xlsx if form == "xlsx" else write_csv)(head, rows, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.{form}")
