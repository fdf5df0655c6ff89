"""A table's body as columns of text, a few megabytes at a time."""

import codecs
import io
import re
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count, islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from common import encodings
from common.tables import cells, sheets
from common.tables.table import Table
from common.text import Refusal, text

if TYPE_CHECKING:
    import polars as pl

BLOCK_BYTES = 4 * 10**6
_CHUNK_CELLS = 300_000
_TWO_INTEGERS = re.compile(rb",\d+,\d+,")


class _Block(NamedTuple):
    # Whole lines in UTF-8.
    lines: bytes
    first: int
    height: int
    share: float


def frames(table: Table, anchor: int, advance: Callable[[float], None]) -> Iterator["pl.DataFrame"]:
    """Frames with `row` and a column named by each place. In the column at `anchor`, each data row has a value."""
    sheet = table.sheet
    if not isinstance(sheet, sheets.TextSheet):
        for frame in _row_by_row(table, sheet.rows()):
            yield frame
            advance(frame["row"][-1] / sheet.length())
        return
    header_lines, width = _header_size(sheet, table.header_row)
    blocks = _blocks(sheet, header_lines)

    def split_next() -> "tuple[_Block, pl.DataFrame | None] | None":
        block = next(blocks, None)
        return block and (block, _at_once(block, table, sheet.separator, anchor))

    # The next block is split while the caller reads this one.
    with closing(blocks), ThreadPoolExecutor(1) as ahead:
        coming = ahead.submit(split_next)
        while split := coming.result():
            coming = ahead.submit(split_next)
            block, whole = split
            if sheet.separator == "," and width:
                _find_split_numbers(block, width, table)
            if whole is None:
                lines = sheets.lines(io.TextIOWrapper(io.BytesIO(block.lines), encoding="utf-8"))
                yield from _row_by_row(table, sheets.split(lines, sheet.separator, block.first))
            else:
                yield whole
            advance(block.share)


def _header_size(sheet: sheets.TextSheet, header_row: int) -> tuple[int, int]:
    """How many lines end with the header, which may hold line breaks, and how many cells it has, even empty ones."""
    numbers = count()
    with sheet.open() as file:
        rows = sheets.split((line for line, _ in zip(sheets.lines(file), numbers, strict=False)), sheet.separator)
        header = next((row for number, row in rows if number >= header_row), []) if header_row else []
    return next(numbers), len(header)


def _find_split_numbers(block: _Block, width: int, table: Table) -> None:
    """An unquoted 1,5 would pass for two values where the cell that it pushes out of the row is empty."""
    if np.count_nonzero(np.frombuffer(block.lines, dtype=np.uint8) == ord(",")) <= block.height * (width - 1):
        return
    for number, line in enumerate(block.lines.split(b"\n"), block.first):
        if line.endswith(b",") and line.count(b",") >= width and b'"' not in line and _TWO_INTEGERS.search(line):
            table.faults.add(number, "", text("It has more cells than the header. Is a decimal comma left unquoted?"))


def _blocks(sheet: sheets.TextSheet, skipped: int) -> Generator[_Block, None, None]:
    size, first, rest = sheet.path.stat().st_size, 1, b""
    decoder = None if sheet.encoding.startswith("utf-8") else codecs.getincrementaldecoder(sheet.encoding)()
    with sheet.path.open("rb") as file:
        file.seek(3 if sheet.encoding == "utf-8-sig" else 0)
        while file.tell() < size and (read := file.read(BLOCK_BYTES)):
            last = file.tell() >= size
            try:
                lines = rest + (decoder.decode(read, last).encode() if decoder else read)
            except UnicodeError:
                raise Refusal(encodings.UNREADABLE) from None
            lines, rest = _whole_lines(lines, last=last)
            while first <= skipped and lines:
                first, lines = first + 1, lines.partition(b"\n")[2]
            if height := int(np.count_nonzero(np.frombuffer(lines, dtype=np.uint8) == ord("\n"))):
                yield _Block(lines, first, height, file.tell() / size)
            first += height


def _whole_lines(lines: bytes, *, last: bool) -> tuple[bytes, bytes]:
    """Lines that end in a newline alone, and what is left for the next block."""
    # The other half of a CR LF may be still to come.
    held = b"\r" if lines.endswith(b"\r") and not last else b""
    if b"\r" in lines:
        lines = lines.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if last:
        return lines.removesuffix(b"\n") + b"\n", b""
    end = cut = lines.rfind(b"\n") + 1
    if b'"' in lines and lines.count(b'"', 0, end) % 2:
        # A quoted cell goes on in the next block, and its row moves there.
        for _ in range(10):
            cut = lines.rfind(b"\n", 0, max(cut - 1, 0)) + 1
            if lines.count(b'"', cut, end) % 2:
                end = cut
                break
    if len(lines) - end > 11 * sheets.MAX_LINE:
        raise Refusal(text("A line is longer than {most} characters, so this is not a table.", most=sheets.MAX_LINE))
    return lines[:end], lines[end:] + held


def _at_once(block: _Block, table: Table, separator: str, anchor: int) -> "pl.DataFrame | None":
    """None for a block that Polars might split otherwise than the `csv` module does."""
    import polars as pl

    lines = block.lines.replace(b"\x00", b"") if b"\x00" in block.lines else block.lines
    mark = rf"\x{ord(separator):02x}"
    plainly_quoted = rf'\A(?:(?:"(?:[^"\n]|"")*"|[^"\n{mark}]*)[\n{mark}])*\z'
    # One more column than the header has, for a separator at the end of each line.
    names = [str(place) for place in range(len(table.header) + 1)]
    try:
        if b'"' in lines and not pl.Series([lines]).cast(pl.String).str.contains(plainly_quoted)[0]:
            return None
        frame = pl.read_csv(f"{separator.join(names)}\n".encode() + lines, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    spare = frame[names[-1]]
    if frame.height != block.height or (spare.null_count() < len(spare) and (spare.str.strip_chars() != "").any()):
        return None
    rows = pl.Series("row", np.arange(block.first, block.first + block.height))
    return _without_filler(frame.drop(names[-1]).hstack([rows]), table, anchor)


def _without_filler(frame: "pl.DataFrame", table: Table, anchor: int) -> "pl.DataFrame":
    """Without empty rows and repeated headers."""
    import polars as pl

    cell = frame[str(anchor)]
    doubtful = ((cell.str.len_bytes() < 6) | cell.str.contains(table.header[anchor], literal=True)).fill_null(True)
    if not doubtful.any():
        return frame
    filler = []
    for *row, number in frame.filter(doubtful).iter_rows():
        cleaned = [cells.clean(each) if each else "" for each in row]
        if not any(cleaned) or cleaned == table.header:
            filler.append(number)
    return frame.filter(~pl.col("row").is_in(filler))


def _row_by_row(table: Table, rows: sheets.Rows) -> Iterator["pl.DataFrame"]:
    import polars as pl

    body = table.body(rows)
    while batch := list(islice(body, _CHUNK_CELLS // len(table.header))):
        columns = zip(*(row for _, row in batch), strict=True)
        frame = pl.DataFrame({str(place): list(column) for place, column in enumerate(columns)})
        yield frame.with_columns(row=pl.Series([number for number, _ in batch]))
