"""A sheet with a recognised header, read row by row into typed values."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from common import doubts
from common.folding import fold, key
from common.tables import cells, fillers, units
from common.tables.faults import Faults
from common.tables.sheets import Rows, Sheet, TextSheet, WorkbookSheet
from common.text import Refusal, Text, joined, text

# A title or notes may stand above the header.
HEADER_WITHIN = 40
# Most columns repeat a few values, so this many of each are read only once.
_REMEMBERED = 2000
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_DATED = (cells.day, cells.stamped_day, cells.moment)
_SLASHED_DATE = re.compile(r"(\d\d?)/(\d\d?)/\d{4}")


@dataclass(frozen=True)
class Column:
    name: str
    # Other headers that mean the same, separated by `|`. The first is the Polish one of the template.
    aliases: str = ""
    read: Callable[[str], Any] = str
    required: bool = False
    example: str = ""
    # Refuses a value that was read but cannot be stored.
    check: Callable[[Any], None] | None = None
    # It may be typed beside the figure.
    unit: str = ""
    # It only sheds light on another column, so a header that doubles or resembles it is no fault.
    incidental: bool = False

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(key(name) for name in (self.name, *self.aliases.split("|")) if name)


def head(sheet: Sheet) -> list[tuple[int, list[str]]]:
    """The first rows, as far as they can be read with this separator."""
    rows = []
    try:
        for number, row in islice(sheet.rows(), HEADER_WITHIN):
            rows.append((number, [cells.clean(cell) for cell in row]))
    except Refusal:
        if not rows:
            raise
    return rows


def _places(header: Sequence[str], columns: Sequence[Column]) -> list[tuple[int, Column]]:
    by_key = {name: column for column in columns for name in column.keys}
    found = []
    for place, title in enumerate(header):
        # A unit in brackets may follow the name, if it is the unit that we read.
        bare = re.sub(r"[(\[](kwh|kvarh|kw|a|%)[)\]]\s*$", "", title, flags=re.IGNORECASE)
        if column := by_key.get(key(title)) or by_key.get(key(bare)):
            found.append((place, column))
    return found


class Table:
    def __init__(self, sheet: Sheet, header_row: int, header: list[str], columns: Sequence[Column]) -> None:
        self.sheet, self.header_row, self.header = sheet, header_row, header
        self.faults = Faults()
        self.places = _places(header, columns)
        self.titles = {column.name: header[place] for place, column in self.places}
        taken = {place for place, _ in self.places}
        self.ignored = [title for place, title in enumerate(header) if title and place not in taken]
        # What a row of units may say under a column of numbers that has no unit of its own.
        self.units: Sequence[str] = ("kWh", "kvarh", "kW", "%")
        self._columns = [column for column in columns if not column.incidental]
        self._known: dict[str, dict[str, Any]] = {column.name: {} for column in columns}
        self._marks: set[str] = set()
        self._doubts: dict[tuple[str, str], tuple[int, str]] = {}

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self._columns if column.required and column.name not in self.titles]

    def check_header(self) -> None:
        names = [column.name for _, column in self.places if not column.incidental]
        for name in self.missing:
            self.faults.add(self.header_row, name, text("This column is required, and the header lacks it."))
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            self.faults.add(self.header_row, self.titles[name], text("The header has this column twice."))
        absent = {each: column.name for column in self._columns if column.name not in names for each in column.keys}
        for title in self.ignored:
            # Passing over a misspelt "multiplier" would give wrong invoices.
            if close := difflib.get_close_matches(key(title), absent, 1, 0.8):
                cause = text("This column is not known. Did you mean “{name}”?", name=absent[close[0]])
                self.faults.add(self.header_row, title, cause)
        self.faults.refuse()

    def fault(self, row: int, column: str, cause: Text) -> None:
        self.faults.add(row, self.titles.get(column, column), cause)

    def body(self, rows: Rows | None = None) -> Rows:
        """The rows under the header, cleaned and as wide as it, without empty rows and repeated headers."""
        width = len(self.header)
        for number, row in rows or self.sheet.rows():
            if number <= self.header_row:
                continue
            row = [cells.clean(cell) for cell in row]
            if any(row[width:]):
                cause = text("It has more cells than the header. Is a comma or a semicolon left without quotes?")
                self.faults.add(number, "", cause)
            elif any(row) and row[:width] != self.header:
                yield number, row[:width] + [""] * (width - len(row))

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each sound row's values by column; an empty cell is None. Other rows go to `faults`.

        A row of totals or of units is left out, and `doubts` hears of it.
        """
        for number, row in self.body():
            if self._is_filler(number, row):
                continue
            before = len(self.faults)
            values = {column.name: self.read(number, column, row[place]) for place, column in self.places}
            if len(self.faults) == before:
                yield number, values
        self.settle_doubts()

    def _is_filler(self, number: int, row: list[str]) -> bool:
        """A row that can be read as a record is always one, whatever it says."""
        # This spares nearly all rows a second reading.
        whole = self._required and all(map(row.__getitem__, self._required))
        if whole and (row[0].isdigit() or not (fillers.is_label(row[0]) or fillers.are_units(row))):
            return False
        if self._is_sound(row):
            return False
        label = next(filter(fillers.is_label, row), "")
        rest = [row[place] for place, column in self.places if row[place] != label and column.read is not cells.number]
        figures = fillers.are_figures([row[place] for place, _ in self.places if row[place] != label])
        # Figures under a code or a date may be a record's, unless the label leads them.
        if label and figures and (not any(rest) or label == next(filter(None, row))):
            self.note(number, fillers.totals_left_out(label))
        elif fillers.are_units(row):
            self.check_units(number, row)
            self.note(number, fillers.UNITS_LEFT_OUT)
        else:
            if label or (figures and not any(rest)):
                self.faults.add(number, "", fillers.MAYBE_TOTALS)
            return False
        return True

    @cached_property
    def _required(self) -> list[int]:
        return [place for place, column in self.places if column.required]

    def _is_sound(self, row: list[str]) -> bool:
        try:
            for place, column in self.places:
                if row[place]:
                    column.read(units.bare(row[place], column.unit))
        except Refusal:
            return False
        return all(row[place] for place, column in self.places if column.required)

    def note(self, number: int, remark: Text) -> None:
        """Tells of a row that is left out."""
        located = text("Row {row}: {cause}", row=str(number), cause=remark)
        sheet = self.sheet.name if isinstance(self.sheet, WorkbookSheet) else ""
        doubts.ask(joined([f"[{sheet}]", located], " ") if sheet else located)

    def check_units(self, number: int, row: list[str]) -> None:
        """A row of units can be left out only if they are those in which the columns are read."""
        for place, column in self.places:
            own = [column.unit] if column.unit else self.units if column.read is cells.number else ()
            if own and (unit := fillers.unit_in(row[place])) and unit not in map(fold, own):
                cause = text(
                    "This row of units says {unit}, but the column is read in: {units}.",
                    unit=row[place],
                    units=joined(own),
                )
                self.fault(number, column.name, cause)

    def read(self, number: int, column: Column, cell: str) -> Any:
        if not cell:
            if column.required:
                self.fault(number, column.name, text("The cell is empty."))
            return None
        known = self._known.setdefault(column.name, {})
        if cell in known:
            return known[cell]
        try:
            written = units.bare(cell, column.unit)
            value = column.read(written)
            if column.check:
                column.check(value)
        except Refusal as refusal:
            self.fault(number, column.name, refusal.reasons[0])
            return None
        self.observe(number, column, written)
        if len(known) >= _REMEMBERED:
            known.clear()
        known[cell] = value
        return value

    def observe(self, number: int, column: Column, cell: str) -> None:
        """Notes spellings that only the rest of the file can settle: 1,234 and 5/6/2026."""
        if column.read is cells.number and (mark := max(".,", key=cell.rfind)) in cell:
            # A mark that comes twice groups thousands, so the other one is the decimal mark.
            self._marks.add(mark if cell.count(mark) == 1 else ".,".replace(mark, ""))
            if _LIKE_THOUSANDS.fullmatch(cell):
                self._doubts.setdefault((column.name, mark), (number, cell))
        elif "/" in cell and column.read in _DATED and (found := _SLASHED_DATE.match(cell)):
            if int(found[1]) > 12:
                self._marks.add("/")
            elif int(found[1]) != int(found[2]):
                self._doubts.setdefault((column.name, "/"), (number, cell))

    def settle_doubts(self) -> None:
        for (name, mark), (number, cell) in self._doubts.items():
            if mark == "/" and "/" not in self._marks:
                cause = text("In “{value}” it is unclear which is the day. Write it as YYYY-MM-DD.", value=cell)
                self.fault(number, name, cause)
            elif mark != "/" and self._marks >= {".", ","}:
                cause = text("The table mixes decimal points and commas, so “{value}” may be thousands.", value=cell)
                self.fault(number, name, cause)


def candidates(sheets: Iterable[Sheet], columns: Sequence[Column]) -> list[Table]:
    """For each sheet, the row most like a header; the best first."""
    tables = []
    for sheet in sheets:
        rows = [(number, row) for number, row in head(sheet) if any(row)]
        if rows:
            number, header = max(rows, key=lambda each: len({c.name for _, c in _places(each[1], columns)}))
            while not header[-1]:
                header.pop()
            tables.append(Table(sheet, number, header, columns))
    return sorted(tables, key=lambda table: (len(table.missing), -len(table.places)))


def find(sheets: Sequence[Sheet], columns: Sequence[Column]) -> list[Table]:
    """The file's table, or a workbook's tables. Refuses a file without one."""
    tables = candidates(sheets, columns)
    if not tables:
        raise Refusal(text("The file is empty."))
    if not tables[0].places:
        wanted = joined(column.name for column in columns if column.required)
        raise Refusal(text("No header was found. The table needs the columns: {columns}.", columns=wanted))
    if isinstance(tables[0].sheet, TextSheet) or tables[0].missing:
        tables = tables[:1]
    else:
        tables = [table for table in tables if isinstance(table.sheet, WorkbookSheet) and len(table.places) > 1]
    for table in tables:
        table.check_header()
    return tables
