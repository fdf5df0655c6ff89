"""Enea's portal: volumes before and after hourly balancing, of which only the first two are measured."""

import re

from common.folding import key
from common.tables.sheets import Sheet
from common.tables.table import Table, head
from common.text import text
from customers.metering.profile_files import headers
from customers.metering.profile_files.columns import chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import CHANNEL_NUMBERS
from customers.metering.profile_files.stamps import Clock

NAME = text("Enea")
_TITLES = {
    "start": re.compile(r"data"),
    "active_import": re.compile(r"wolumen.*pobranej.*przedbilansowaniem(godzinowym)?(kwh)?"),
    "active_export": re.compile(r"wolumen.*oddanej.*przedbilansowaniem(godzinowym)?(kwh)?"),
}
_CHANNELS = ("active_import", "active_export")


def table_of(sheet: Sheet) -> Table | None:
    for number, row in head(sheet):
        found = [(name, at) for at, title in enumerate(row) for name in _TITLES if _TITLES[name].fullmatch(key(title))]
        if len(found) == len(dict(found)) == len(_TITLES):
            return headers.placed(sheet, number, headers.trimmed(row), dict(found))
    return None


def read(table: Table, source: Source) -> None:
    source.hourly = True
    source.warn_of_columns([title for title in table.ignored if "pobilansowaniu" not in key(title)])
    for chunk in chunks_of(table, source, "start"):
        values = [chunk.values(name) for name in _CHANNELS]
        places = chunk.places("start", Clock(last_minute=True), *values)
        source.add(
            chunk.rows, chunk.points(), places, *zip(map(CHANNEL_NUMBERS.__getitem__, _CHANNELS), values, strict=True)
        )
