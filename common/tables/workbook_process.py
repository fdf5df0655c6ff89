"""The program that reads a workbook for `workbooks`. It imports nothing of ours, so that it starts quickly.

For each sheet it prints, as lines of JSON, the name, height and width, and then each row as a list of texts.
"""

import json
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from html import unescape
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


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    """The attributes of each element of this name, without their prefixes."""
    tags = re.findall(rf"<(?:\w+:)?{name}\s([^<]*)", xml.decode(errors="replace"))
    return [{key: unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', tag)} for tag in tags]


def _timed_styles(styles: bytes) -> list[int]:
    """The cell styles that show an hour."""
    codes = {tag["numFmtId"]: tag["formatCode"] for tag in _tags(styles, "numFmt")}
    timed = {"22", *(key for key, code in codes.items() if re.search(r"h\\?[:.]m", code, re.IGNORECASE))}
    listed = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    return [place for place, tag in enumerate(_tags(listed, "xf")) if tag.get("numFmtId") in timed]


def _midnights(path: str, name: str) -> dict[int, list[int]]:
    """By row, the columns of an XLSX sheet's cells that show a date with 0:00. Calamine gives those as plain dates."""
    found: dict[int, list[int]] = {}
    with suppress(KeyError, StopIteration, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if not (styles := _timed_styles(archive.read("xl/styles.xml"))):
            return found
        link = next(tag["id"] for tag in _tags(archive.read("xl/workbook.xml"), "sheet") if tag["name"] == name)
        links = _tags(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
        target = next(tag["Target"] for tag in links if tag["Id"] == link).removeprefix("/xl/")
        timed = "|".join(map(str, styles))
        cell = re.compile(rf'c r="([A-Z]{{1,3}})(\d{{1,7}})" s="(?:{timed})"[^<>]{{0,20}}><v>\d+(?:\.0+)?<'.encode())
        with archive.open(f"xl/{target}") as sheet:
            block = b""
            # Blocks overlap, so that no cell is cut in two.
            while more := sheet.read(1 << 22):
                block = block[-100:] + more
                for letters, row in cell.findall(block):
                    column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
                    found.setdefault(int(row) - 1, []).append(column - 1)
    return found


def _lines(path: str) -> Iterator[list[Any]]:
    with open(path, "rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (-1, -1)
        yield [name, last_row + 1, last_column + 1]
        midnights = _midnights(path, name)
        for number, row in enumerate(sheet.to_python(skip_empty_area=False)):
            for column in midnights.get(number, ()):
                if column < len(row) and type(day := row[column]) is date:
                    row[column] = datetime.combine(day, time())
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
