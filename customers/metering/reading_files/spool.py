"""A file's readings, sorted on disk, so that memory does not grow with the file."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from common.tables.sources import Place

# A batch is cut between delivery points, once it has this many rows or points.
_BATCH_ROWS = 5000
_BATCH_POINTS = 500


class Row(NamedTuple):
    place: Place
    ppe: str
    meter: str
    register: str
    zone: str
    day: date
    value: Decimal
    multiplier: Decimal | None
    digits: int | None
    method: str
    note: str

    @property
    def estimated_use(self) -> None:
        """A file gives no use in place of a faulty meter's."""


class Spool:
    def __init__(self) -> None:
        # Without a name, SQLite keeps it in a temporary file that goes with the connection.
        self._db = sqlite3.connect("")
        self._db.execute("PRAGMA journal_mode = OFF")
        self._db.execute(
            "CREATE TABLE rows (ppe, source, row, meter, register, zone, day, value, multiplier, digits, method, note)"
        )

    def add(self, rows: Iterable[Row]) -> None:
        flat = (
            (
                row.ppe, *row.place, row.meter, row.register, row.zone, row.day.toordinal(), str(row.value),
                row.multiplier and str(row.multiplier), row.digits, row.method, row.note,
            )
            for row in rows
        )  # fmt: skip
        self._db.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", flat)

    def batches(self) -> Iterator[dict[str, list[Row]]]:
        """The rows of some delivery points at a time, each point's in the order of the files."""
        batch: dict[str, list[Row]] = {}
        size = 0
        for ppe, rows in groupby(self._rows(), key=lambda row: row.ppe):
            batch[ppe] = list(rows)
            size += len(batch[ppe])
            if size >= _BATCH_ROWS or len(batch) >= _BATCH_POINTS:
                yield batch
                batch, size = {}, 0
        if batch:
            yield batch

    def _rows(self) -> Iterator[Row]:
        for ppe, source, row, meter, register, zone, day, value, multiplier, *rest in self._db.execute(
            "SELECT * FROM rows ORDER BY ppe, rowid"
        ):
            numbers = (Decimal(value), multiplier and Decimal(multiplier))
            yield Row(Place(source, row), ppe, meter, register, zone, date.fromordinal(day), *numbers, *rest)

    def close(self) -> None:
        self._db.close()
