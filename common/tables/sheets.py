"""A file as rows of text, whatever it was saved as. The content decides, never the file's name."""

import csv
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from common import encodings
from common.tables import quotes, webpages, workbooks
from common.text import Refusal, text

Rows: TypeAlias = Iterator[tuple[int, list[str]]]

MAX_TEXT_BYTES = 1000 * 10**6
# A workbook is read into memory whole, so its limits are lower.
MAX_WORKBOOK_BYTES = 30 * 10**6
MAX_WORKBOOK_UNPACKED_BYTES = 300 * 10**6
MAX_COLUMNS = 200
MAX_LINE = 100_000
SEPARATORS = ";,\t|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LARGE_WORKBOOK = text(
    "A workbook may have up to {packed} MB, or {unpacked} MB unpacked. Save this one as CSV.",
    packed=MAX_WORKBOOK_BYTES // 10**6,
    unpacked=MAX_WORKBOOK_UNPACKED_BYTES // 10**6,
)


@dataclass(frozen=True)
class TextSheet:
    path: Path
    encoding: str
    separator: str

    def open(self) -> IO[str]:
        """Every kind of line end reads as a newline."""
        return self.path.open(encoding=self.encoding)

    def rows(self) -> Rows:
        with self.open() as file:
            yield from split(lines(file), self.separator)

    def length(self) -> int:
        """About how many rows there are."""
        with self.path.open("rb") as file:
            return 1 + sum(
                max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in iter(lambda: file.read(1 << 20), b"")
            )


@dataclass(frozen=True)
class WorkbookSheet:
    name: str
    cells: Sequence[Sequence[str]] | workbooks.PackedRows

    def rows(self) -> Rows:
        return enumerate(map(list, self.cells), 1)

    def length(self) -> int:
        return len(self.cells)


Sheet: TypeAlias = TextSheet | WorkbookSheet


def too_large(limit: int) -> Refusal:
    return Refusal(text("The file is larger than {megabytes} MB.", megabytes=limit // 10**6))


def lines(file: IO[str]) -> Iterator[str]:
    try:
        while line := file.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise Refusal(text("A line is longer than {most} characters, so this is not a table.", most=MAX_LINE))
            yield line.replace("\x00", "")
    except UnicodeError:
        raise Refusal(encodings.UNREADABLE) from None


def split(source: Iterator[str], separator: str, first: int = 1) -> Rows:
    """Each row with the number of the line on which it starts."""
    mender = quotes.Mender(separator)
    reader = csv.reader(map(mender, source), delimiter=separator, skipinitialspace=True)
    number = first
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                raise _too_wide(number)
            spanned = reader.line_num + first - number
            if spanned > 10 or (spanned > 1 and _swallows_rows(row, separator)):
                raise csv.Error
            mender.width = len(row) or mender.width
            yield number, row[:MAX_COLUMNS]
            number = reader.line_num + first
    except csv.Error:
        raise Refusal(text("Row {row} opens a quotation mark that is not closed.", row=str(number))) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """A cell may have several lines, but one that looks like a whole row follows a stray quotation mark."""
    inner = (line for cell in row for line in cell.split("\n")[1:])
    # Stray marks in one column of two rows enclose the end of the first row and the beginning of the second.
    joins_two = len(row) > 3 and any("\n" in cell and cell.count(separator) == len(row) - 1 for cell in row)
    return joins_two or any(line.count(separator) >= max(len(row) // 2, 2) for line in inner)


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4)
    if head != b"PK\x03\x04":
        return head == _OLD_EXCEL
    try:
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return True


def check_limits(path: Path) -> None:
    """Refuses what is beyond the limits, as far as that shows without reading the file through."""
    if not is_workbook(path) and not webpages.recognises(path):
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise too_large(MAX_TEXT_BYTES)
        return _check_width(path)
    if path.stat().st_size > MAX_WORKBOOK_BYTES:
        raise Refusal(_LARGE_WORKBOOK)
    if zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_UNPACKED_BYTES:
                    raise Refusal(_LARGE_WORKBOOK)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise Refusal(workbooks.DAMAGED) from None


def _check_width(path: Path) -> None:
    # XML may be all one line.
    if webpages.beginning(path).startswith((b"<?xml", b"<Document")):
        return
    with path.open("rb") as file:
        head = file.read(MAX_LINE).replace(b"\x00", b"")
    for number, line in enumerate(head.splitlines()[:50], 1):
        # Where another separator is in use, commas are decimal marks.
        separator = next((each for each in (b";", b"\t", b"|") if line.count(each) > 10), b",")
        if line.rstrip(separator + b' "').count(separator) >= MAX_COLUMNS:
            raise _too_wide(number)


def _too_wide(row: int) -> Refusal:
    return Refusal(text("Row {row} has more than {most} columns.", row=str(row), most=MAX_COLUMNS))


def readings_of(path: Path) -> list[Sheet]:
    """Each way to read a file: a workbook's sheets, a web page's tables, or the text with each usual separator."""
    if not path.stat().st_size:
        raise Refusal(text("The file is empty."))
    check_limits(path)
    if is_workbook(path):
        return [WorkbookSheet(*each) for each in workbooks.read(path, columns=MAX_COLUMNS, row_bytes=MAX_LINE)]
    if webpages.recognises(path):
        return [WorkbookSheet("HTML", webpages.read(path, columns=MAX_COLUMNS, cell_length=MAX_LINE))]
    with path.open("rb") as file:
        encoding = encodings.detect(file)
    return [TextSheet(path, encoding, separator) for separator in SEPARATORS]
