"""Which reader a file needs. Its content decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from common.tables import sheets
from common.tables.table import Column, Table, candidates
from common.text import Text
from customers.importing import File, Options
from customers.metering.profile_files import standard
from customers.metering.profile_files.source import Source


@dataclass(frozen=True)
class Part:
    """A table or a read-out, with its reader."""

    layout: Text
    read: Callable[[Source], None]
    table: Table | None = None


def identify(file: File, options: Options) -> list[Part]:
    """One part for a text file, one for each sheet with a known layout, and none for an unknown layout."""
    readings = sheets.readings_of(file.path)
    return [part for sheet in readings if (part := _known(sheet))]


def _known(sheet: sheets.Sheet) -> Part | None:
    if (table := _table(sheet, standard.COLUMNS)) and standard.fits(table):
        return Part(standard.NAME, partial(standard.read, table), table)
    return None


def _table(sheet: sheets.Sheet, columns: Sequence[Column]) -> Table | None:
    return next((table for table in candidates([sheet], columns) if not table.missing), None)


def unknown(file: File) -> Text:
    return standard.NAME
