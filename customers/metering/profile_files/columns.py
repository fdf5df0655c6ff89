"""A chunk's columns as arrays of integers. Each distinct code or stamp is read once, and numbers in bulk."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from common.numbers import whole
from common.tables import cells
from common.tables.faults import MOST
from common.tables.table import Table
from common.text import Refusal, Text, text
from customers.metering.profile_files import chunks, strays
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import Integers
from customers.metering.profile_files.stamps import Clock, Skipped
from customers.metering.series import DIGITS, MISSING, SCALE

if TYPE_CHECKING:
    import polars as pl

# Stands for a cell that was refused, or a row that is left out on purpose.
LEFT_OUT = -1
MOST_KWH = 10**7
_NO_DATA = re.compile(r"[-–—]*")
_ISO = re.compile(r"(19[5-9]|2[01]\d)\d-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d(:\d\d)?(Z|[-+]\d\d:[0-5]\d)?", re.ASCII)
_MOST_REMEMBERED = 150_000
ROUNDED = text("Values with more than six decimals of a kWh are rounded to six.")


def chunks_of(table: Table, source: Source, anchor: str, units: Sequence[str] = ()) -> Iterator["Chunk"]:
    """`anchor` names a column that no row of data leaves empty. `units` are those that a mapping states."""
    table.units = units or ("kWh", "kvarh")
    memory: dict[str, dict[str, int | Refusal]] = {}
    place = next(place for place, column in table.places if column.name == anchor)
    for frame in chunks.frames(table, place, source.advance):
        if (intervals := strays.without_fillers(frame, table, source, place)).height:
            chunk = Chunk(intervals, table, source, memory)
            if not units:
                strays.check_unit_column(intervals, table)
            if source.hourly and not memory:
                strays.refuse_days(chunk.distinct(anchor)[0])
            yield chunk
    table.settle_doubts()


class Chunk:
    def __init__(
        self, frame: "pl.DataFrame", table: Table, source: Source, memory: dict[str, dict[str, int | Refusal]]
    ) -> None:
        self._table, self.source, self._memory = table, source, memory
        self._cells = {column.name: frame[str(place)] for place, column in table.places}
        self._columns = {column.name: column for _, column in table.places}
        self.rows: Integers = frame["row"].to_numpy()

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def refuse(self, where: NDArray[np.bool_], name: str, cause: Text) -> None:
        """One error for all the rows that share a cause."""
        if len(rows := self.rows[where]):
            if len(rows) > 1:
                cause = text("{cause} Further rows like it: {count}.", cause=cause, count=len(rows) - 1)
            self._table.fault(int(rows[0]), name, cause)

    def warn(self, where: NDArray[np.bool_], message: Text) -> None:
        if len(rows := self.rows[where]):
            self.source.warn(message, int(rows[0]), len(rows))

    def join(self, name: str, other: str, join: Callable[[str, str], str]) -> None:
        """Makes one column of a date and a time."""
        pairs = self._cells[name].fill_null("") + "\n" + self._cells[other].fill_null("")
        distinct = pairs.unique()
        joined = [join(*map(cells.clean, pair.split("\n"))) for pair in distinct]
        self._cells[name] = pairs.replace_strict(distinct, joined)

    def distinct(self, name: str) -> tuple[list[str], Integers]:
        """A column's different cells, and which of them each row has."""
        import polars as pl

        column = self._cells[name].fill_null("")
        different = column.unique(maintain_order=True)
        return different.to_list(), column.cast(pl.Enum(different)).to_physical().to_numpy().astype(np.int64)

    def coded(self, name: str, read: Callable[[str], int], filled: NDArray[np.bool_] | None = None) -> Integers:
        """Each cell through `read`. `filled` tells the rows that hold a value."""
        different, codes = self.distinct(name)
        known = self._memory.setdefault(name, {})
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        results = list(map(known.get, different))
        for code in [code for code, result in enumerate(results) if not isinstance(result, int)]:
            cell, result = different[code], results[code]
            if result is None:
                try:
                    result = read(cells.clean(cell))
                except Refusal as refusal:
                    result = refusal.with_traceback(None)
                known[cell] = result
                if "/" in cell and not isinstance(result, Refusal):
                    self._table.observe(int(self.rows[np.argmax(codes == code)]), self._columns[name], cell.strip())
            if isinstance(result, Refusal):
                cause = result.reasons[0] if cells.clean(cell) else text("The cell is empty.")
                if len(self._table.faults) > MOST:
                    self._table.fault(0, name, cause)
                elif isinstance(result, Skipped) and filled is not None:
                    self.refuse((codes == code) & filled, name, cause)
                else:
                    self.refuse(codes == code, name, cause)
                result = LEFT_OUT
            results[code] = result
        return np.array(results, dtype=np.int64)[codes]

    def points(self) -> Integers:
        """From the column `ppe`, or else the point given with the file."""
        source = self.source
        if "ppe" not in self:
            return np.full(len(self.rows), source.given_point())
        given = source.given_point() if source.options.ppe else None

        def read(cell: str) -> int:
            point = source.points.id_of(cell) if cell or given is None else given
            if given not in (None, point):
                raise Refusal(
                    text(
                        "The row is for {ppe}, but the file was given for {given}.", ppe=cell, given=source.options.ppe
                    )
                )
            return point

        return self.coded("ppe", read)

    def places(self, name: str, clock: Clock, *values: Integers) -> Integers:
        filled = np.logical_or.reduce([each != MISSING for each in values])
        return self.coded(name, lambda cell: clock.place(_moment(cell)), filled)

    def values(self, name: str, digits: int = DIGITS, wanted: NDArray[np.bool_] | None = None) -> Integers:
        """Millionths of a kWh, of which the column's unit has 10**digits. Only the `wanted` rows are read."""
        import polars as pl

        column = self._cells[name]
        if column.null_count() == len(column):
            return np.full(len(column), MISSING)
        if wanted is not None:
            column = column.set(pl.Series(~wanted), None)
        pattern = rf"^[0-9]{{1,{13 - digits}}}(?:[.,][0-9]{{1,{digits}}})?$"
        plain = column.str.contains(pattern)
        if not plain.all():
            column = column.str.strip_chars().replace("", None)
            plain = column.str.contains(pattern)
        numbers = column if plain.all() else column.set(~plain.fill_null(True), None)
        if self._observe_marks(name, numbers):
            numbers = numbers.str.replace(",", ".", literal=True)
        exact = numbers.cast(pl.Decimal(18, digits)).to_physical().cast(pl.Int64)
        values = exact.fill_null(MISSING).to_numpy(writable=True)
        if not plain.all():
            others = (~plain).arg_true()
            for index, cell in zip(others, column.gather(others), strict=True):
                values[index] = self._value(int(self.rows[index]), name, cells.clean(cell), digits)
        return values

    def _observe_marks(self, name: str, numbers: "pl.Series") -> bool:
        """Shows the table the cells that settle whether 1,234 is a thousand. Returns whether any has a comma."""
        seen, commas = self._memory.setdefault(f"marks of {name}", {}), False
        for mark in ".,":
            if mark == "." and mark in seen:
                continue
            marked = numbers.str.contains(mark, literal=True)
            commas = bool(marked.any())
            if commas and mark not in seen:
                doubtful = numbers.str.contains(rf"^[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$")
                if doubtful.any():
                    marked, seen[mark] = doubtful, 1
                index = marked.arg_true()[0]
                self._table.observe(int(self.rows[index]), self._columns[name], numbers[index])
        return commas

    def _value(self, row: int, name: str, cell: str, digits: int) -> int:
        value = None if _NO_DATA.fullmatch(cell) else self._table.read(row, self._columns[name], cell)
        if value is None:
            return MISSING
        units = whole(value, 10**digits)
        if value < 0:
            self._table.fault(row, name, text("{value} is negative. Energy fed in has its own channel.", value=cell))
        elif units >= MOST_KWH * SCALE:
            self._table.fault(row, name, text("{value} is out of range.", value=cell))
        else:
            if units != value.scaleb(digits):
                self.source.warn(ROUNDED, row)
            return units
        return MISSING


def _moment(cell: str) -> datetime:
    if _ISO.fullmatch(cell):
        try:
            return datetime.fromisoformat(cell)
        except ValueError:
            pass
    return cells.moment(cell)
