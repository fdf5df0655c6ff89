"""A table's body as columns of text, a few megabytes at a time."""

import io
import re
from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import IO, TYPE_CHECKING

from common import encodings
from common.tables import cells, sheets
from common.tables.table import Table
from common.text import Refusal

if TYPE_CHECKING:
    import polars as pl

CHUNK_CHARACTERS = 6 * 10**6
_CHUNK_CELLS = 300_000


def frames(table: Table, anchor: int, advance: Callable[[float], None]) -> Iterator["pl.DataFrame"]:
    """Frames with `row` and a column named by each place. In the column at `anchor`, each data row has a value."""
    sheet = table.sheet
    if not isinstance(sheet, sheets.TextSheet):
        yield from _row_by_row(table, sheet.rows())
        return
    size = sheet.path.stat().st_size
    with sheet.open() as file:
        first = _skip_header(file, table, sheet.separator)
        while block := _block(file):
            height = block.count("\n")
            frame = _at_once(block, height, table, sheet.separator, first)
            if frame is None:
                yield from _row_by_row(table, sheets.split(sheets.lines(io.StringIO(block)), sheet.separator, first))
            else:
                yield _without_filler(frame, table, anchor)
            first += height
            advance(file.buffer.tell() / size)  # type: ignore[attr-defined]


def _skip_header(file: IO[str], table: Table, separator: str) -> int:
    """Returns the number of the next line. A header may hold line breaks."""
    if not table.header_row:
        return 1
    numbers = count(1)
    lines = (line for line, _ in zip(sheets.lines(file), numbers, strict=False))
    for number, _ in sheets.split(lines, separator):
        if number >= table.header_row:
            break
    return next(numbers)


def _block(file: IO[str]) -> str:
    try:
        block = file.read(CHUNK_CHARACTERS)
    except UnicodeError:
        raise Refusal(encodings.UNREADABLE) from None
    rest = sheets.lines(file)
    block += next(rest, "")
    if '"' in block and block.count('"') % 2:
        for line in islice(rest, 10):
            block += line
            if line.count('"') % 2:
                break
    return block if block.endswith("\n") or not block else block + "\n"


def _at_once(block: str, height: int, table: Table, separator: str, first: int) -> "pl.DataFrame | None":
    """None for a block that Polars might split otherwise than the `csv` module does."""
    import polars as pl

    block = block.replace("\x00", "")
    mark = re.escape(separator) if separator != "\t" else r"\t"
    plainly_quoted = rf'\A(?:(?:"(?:[^"\n]|"")*"|[^"\n{mark}]*)[\n{mark}])*\z'
    if '"' in block and not pl.Series([block]).str.contains(plainly_quoted)[0]:
        return None
    # One more column than the header has, for a separator at the end of each line.
    names = [str(place) for place in range(len(table.header) + 1)]
    try:
        frame = pl.read_csv(f"{separator.join(names)}\n{block}".encode(), separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    if frame.height != height or (frame[names[-1]].str.strip_chars() != "").any():
        return None
    return frame.drop(names[-1]).with_columns(row=pl.int_range(first, first + height)).rechunk()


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
