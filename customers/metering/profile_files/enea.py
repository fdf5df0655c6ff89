"""Enea's portal: volumes before and after hourly balancing, of which only the first two are measured."""

import re

import numpy as np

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
_MEASURED = "(przedz?bilansowaniem(godzinowym)?)?(kwh)?"
_CUT_TITLES = {
    "start": re.compile(r"data(i?godzina|i?czas)?"),
    "active_import": re.compile(rf"wolumenenergii(elektrycznej)?pobranej(zsieci)?{_MEASURED}"),
    "active_export": re.compile(rf"wolumenenergii(elektrycznej)?oddanej(dosieci)?{_MEASURED}"),
}
_BALANCED = re.compile(r"wolumen.*poz?bilansowaniu.*")
_CHANNELS = ("active_import", "active_export")


def table_of(sheet: Sheet) -> Table | None:
    return _table(sheet, _TITLES, len(_TITLES))


def cut_table_of(sheet: Sheet) -> Table | None:
    """With only one of the volumes, or with volumes whose titles do not speak of balancing."""
    return _table(sheet, _CUT_TITLES, 2)


def is_only_balanced(sheet: Sheet) -> bool:
    return any(_BALANCED.fullmatch(key(title)) for _, row in head(sheet) for title in row)


def _table(sheet: Sheet, titles: dict[str, re.Pattern[str]], at_least: int) -> Table | None:
    for number, row in head(sheet):
        found = [(name, at) for at, title in enumerate(row) for name in titles if titles[name].fullmatch(key(title))]
        if len(found) == len(dict(found)) >= at_least and "start" in dict(found):
            return headers.placed(sheet, number, headers.trimmed(row), dict(found))
    return None


def read(table: Table, source: Source) -> None:
    source.hourly = True
    channels = [name for name in _CHANNELS if name in table.titles]
    # A balanced volume is passed over in silence only beside the measured ones.
    whole = len(channels) == len(_CHANNELS)
    source.warn_of_columns([title for title in table.ignored if not (whole and "pobilansowaniu" in key(title))])
    for chunk in chunks_of(table, source, "start"):
        stamps, codes = chunk.distinct("start")
        chunk.refuse(
            np.array([" 24:00" in stamp for stamp in stamps])[codes],
            "start",
            text("This layout's times are the starts of hours, and 24:00 is an end. Read the file with a mapping."),
        )
        values = [chunk.values(name) for name in channels]
        places = chunk.places("start", Clock(last_minute=True), *values)
        source.add(
            chunk.rows, chunk.points(), places, *zip(map(CHANNEL_NUMBERS.__getitem__, channels), values, strict=True)
        )
