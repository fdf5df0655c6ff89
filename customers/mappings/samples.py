"""The beginning of a file in an unknown layout, for the clerk to map."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from common.tables import cells, fillers, sheets
from common.tables.table import head
from common.text import Refusal, text
from customers.metering.profile_files import headers

_TRIED = 400
# Files sorted by kind bring their last kind late.
_SEARCHED_FOR_KINDS = 200_000
MOST_KINDS = 30


@dataclass(frozen=True)
class Sample:
    sheet: sheets.Sheet
    # From row 1 on.
    rows: list[list[str]]
    # 0 for a file without a header.
    header_row: int

    @classmethod
    def of(cls, path: Path, header_row: int | None = None) -> "Sample":
        sheet = max(sheets.readings_of(path), key=_likeness_to_a_table)
        numbered = dict(islice(sheet.rows(), _TRIED))
        last = max(numbered, default=0)
        rows = [headers.trimmed(list(map(cells.clean, numbered.get(number, [])))) for number in range(1, last + 1)]
        if not any(len(row) > 1 for row in rows):
            raise Refusal(text("The file is not a table with several columns."))
        if header_row is None or not 0 <= header_row <= len(rows) or (header_row and not rows[header_row - 1]):
            header_row = _likely_header(rows)
        return cls(sheet, rows, header_row)

    @property
    def header(self) -> list[str]:
        return self.rows[self.header_row - 1] if self.header_row else []

    @property
    def width(self) -> int:
        return len(self.header) or max(map(len, self.rows))

    def shown(self) -> list[tuple[int, list[str]]]:
        body = ((number, row) for number, row in enumerate(self.rows, 1) if number > self.header_row and row)
        return [(number, (row + [""] * self.width)[: self.width]) for number, row in islice(body, 6)]

    def kinds(self, place: int) -> list[str]:
        """A column's different texts, up to one more than can be mapped."""
        found: dict[str, None] = {}
        for number, row in islice(self.sheet.rows(), _SEARCHED_FOR_KINDS):
            if number > self.header_row and place < len(row) and row[place] not in found:
                found[row[place]] = None
                if len(found) > MOST_KINDS + 2:
                    break
        return [kind for kind in dict.fromkeys(map(cells.clean, found)) if kind and kind not in self.header]


def _likeness_to_a_table(sheet: sheets.Sheet) -> tuple[int, bool]:
    """How many rows are equally wide. A decimal comma splits all rows but the header evenly, and so comes second."""
    widths = Counter(len(row) for _, row in head(sheet) if sum(map(bool, row)) > 1)
    return max(widths.values(), default=0), getattr(sheet, "separator", "") != ","


def _likely_header(rows: list[list[str]]) -> int:
    """The last row of several words above the rows of figures."""
    header = 0
    for number, row in enumerate(rows[:40], 1):
        figures = sum(bool(re.fullmatch(r"[\d\s.,:/+TZ-]*\d[\d\s.,:/+TZ-]*", cell)) for cell in row)
        if figures > 1 and all(len(each) >= len(row) - 1 or not each for each in rows[number : number + 1]) and header:
            break
        if not figures and len(row) > 1 and not (header and fillers.are_units(row)):
            header = number
    return header
