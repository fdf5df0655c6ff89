"""The tables of several files, read as one. Every message says which file and row it is about."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from common.tables import sheets, table
from common.tables.faults import MOST, Faults
from common.text import Refusal, Text, joined, text

# A file that is wrong throughout is not read to its end.
_ENOUGH_FAULTS = 10_000


class Place(NamedTuple):
    source: int
    row: int


@dataclass
class _Source:
    # Empty when there is only one.
    label: str
    faults: Faults = field(default_factory=Faults)
    titles: dict[str, str] = field(default_factory=dict)
    workbook: bool = False

    def about(self, message: Text) -> Text:
        return joined([self.label, message], ": ") if self.label else message


class Sources:
    def __init__(self, files: int, progress: Callable[[int], None]) -> None:
        self.warnings: list[Text] = []
        self._files, self._begun, self._progress = files, 0, progress
        self._percent = 0
        self._sources: list[_Source] = []

    def records(self, name: str, path: Path, columns: Sequence[table.Column]) -> Iterator[tuple[Place, dict[str, Any]]]:
        """The sound rows of one file. What is wrong with the others is kept for `refuse`."""
        whole = self.begin(name)
        try:
            found = sheets.readings_of(path)
            tables = table.find(found, columns)
            self._note_skipped_sheets(whole, found, tables)
            for each in tables:
                yield from self._rows(each, whole, named=len(tables) > 1)
        except Refusal as refusal:
            self.reject(whole, refusal)

    def begin(self, name: str) -> int:
        """Starts the next file, and returns its number as a source."""
        self._report(100 * self._begun // self._files)
        self._begun += 1
        self._sources.append(_Source(name if self._files > 1 else ""))
        return len(self._sources) - 1

    def _report(self, percent: int) -> None:
        self._percent = percent
        self._progress(percent)

    def keep_alive(self) -> None:
        """Tells whoever watches the progress that work on the rows goes on."""
        self._progress(self._percent)

    def reject(self, source: int, refusal: Refusal) -> None:
        for reason in refusal.reasons:
            self._sources[source].faults.add(None, "", reason)

    def _rows(self, found: table.Table, file: int, *, named: bool) -> Iterator[tuple[Place, dict[str, Any]]]:
        label, sheet = self._sources[file].label, found.sheet
        if named and isinstance(sheet, sheets.WorkbookSheet):
            label = f"{label} [{sheet.name}]".strip()
        source = _Source(label, found.faults, found.titles, isinstance(sheet, sheets.WorkbookSheet))
        self._sources.append(source)
        index, length, rows = len(self._sources) - 1, sheet.length(), 0
        if found.ignored:
            ignored = joined(title[:60] for title in found.ignored)
            self.warn(source.about(text("These columns are not read: {columns}.", columns=ignored)))
        for rows, (number, values) in enumerate(found.records(), 1):
            yield Place(index, number), values
            if rows % 2000 == 0:
                self._report((100 * (self._begun - 1) + min(100 * number // length, 100)) // self._files)
            if len(found.faults) > _ENOUGH_FAULTS:
                break
        if not rows and not found.faults:
            empty = text("The table has a header and no rows.")
            if named:
                self.warn(source.about(empty))
            else:
                raise Refusal(empty)

    def _note_skipped_sheets(self, file: int, found: Sequence[sheets.Sheet], tables: Sequence[table.Table]) -> None:
        for sheet in found:
            if isinstance(sheet, sheets.WorkbookSheet) and sheet.cells and all(sheet is not t.sheet for t in tables):
                skipped = text("Sheet “{name}” has no header that is known, and is not read.", name=sheet.name)
                self.warn(self._sources[file].about(skipped))

    def warn(self, message: Text) -> None:
        if len(self.warnings) < MOST:
            self.warnings.append(message)

    def fault(self, place: Place, column: str, cause: Text) -> None:
        self._sources[place.source].faults.add(place.row, self.title(place, column), cause)

    def title(self, place: Place, column: str) -> str:
        """A column as the file heads it."""
        return self._sources[place.source].titles.get(column, column)

    def at(self, place: Place, message: Text) -> Text:
        located = text("Row {row}: {cause}", row=str(place.row), cause=message) if place.row else message
        return self._sources[place.source].about(located)

    def name(self, place: Place) -> Text:
        """Another row, as a message refers to it."""
        label = self._sources[place.source].label
        row = text("row {row}", row=str(place.row))
        return joined([label, row]) if label else row

    def in_workbook(self, place: Place) -> bool:
        return self._sources[place.source].workbook

    @property
    def faulty(self) -> bool:
        return any(source.faults for source in self._sources)

    def refuse(self) -> None:
        """Raises if anything was found."""
        reasons = [source.about(reason) for source in self._sources for reason in source.faults.reasons()]
        if len(reasons) > 2 * MOST:
            reasons[2 * MOST :] = [text("Further errors, not listed: {count}.", count=len(reasons) - 2 * MOST)]
        if reasons:
            raise Refusal(*reasons)


def has_header(path: Path, columns: Sequence[table.Column], telling: set[str], at_least: int) -> bool:
    """Whether a file's header has enough of the columns that tell its kind."""
    try:
        tables = table.candidates(sheets.readings_of(path), columns)
    except Refusal:
        return False
    return any(len(telling & each.titles.keys()) >= at_least for each in tables)
