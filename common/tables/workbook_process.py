"""The program that reads a workbook for `workbooks`. It imports nothing of ours, so that it starts quickly.

For each sheet it prints, as lines of JSON, the name, height and width, and then each row as a list of texts.
"""

import json
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

# The exit status for a workbook that is sound, but too large.
TOO_MUCH = 3


def _written(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float | int):
        # Spreadsheets keep 15 digits. A longer code comes out with an exponent, and is refused as a code.
        return f"{cell:.15g}".upper()
    if isinstance(cell, datetime):
        with suppress(OverflowError):
            cell += timedelta(milliseconds=500)
        return str(cell.isoformat(sep=" ", timespec="seconds"))
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _lines(path: str) -> Iterator[list[Any]]:
    with open(path, "rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (-1, -1)
        yield [name, last_row + 1, last_column + 1]
        for row in sheet.to_python(skip_empty_area=False):
            yield [_written(cell) for cell in row]


def main(path: str, memory: int, seconds: int) -> None:
    for kind, most in ((resource.RLIMIT_DATA, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
        # It fails where a lower limit is in force already.
        with suppress(ValueError):
            resource.setrlimit(kind, (most, most))
    encode, out = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode, sys.stdout.buffer
    for line in _lines(path):
        out.write(f"{encode(line)}\n".encode())
        if line and isinstance(line[-1], int):
            # The sheet may be refused by its size, before its rows are built.
            out.flush()


if __name__ == "__main__":
    try:
        main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    except MemoryError:
        sys.exit(TOO_MUCH)
    except CalamineError as error:
        sys.exit(TOO_MUCH if "limit exceeded" in str(error) else 1)
