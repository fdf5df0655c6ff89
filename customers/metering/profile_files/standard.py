"""`profiles.csv`: a row for each point and interval, and a column for each channel."""

import re

import numpy as np

from common.folding import key
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import Column, Table
from common.text import Refusal, text
from customers.metering.channels import CHANNELS
from customers.metering.profile_files import headers
from customers.metering.profile_files.columns import chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import CHANNEL_NUMBERS, Mark
from customers.metering.profile_files.stamps import Clock

NAME = text("the standard profile table")
_TITLES = {
    "active_import": "energia czynna pobrana|pobór|pobrana|czynna pobrana|energia pobrana|pobór energii|import",
    "active_export": "energia czynna oddana|oddanie|oddana|czynna oddana|energia oddana|export|eksport",
    "reactive_inductive": "energia bierna indukcyjna|bierna indukcyjna|indukcyjna|energia bierna indukcyjna pobrana",
    "reactive_capacitive": "energia bierna pojemnościowa|bierna pojemnościowa|pojemnościowa"
    "|energia bierna pojemnościowa pobrana",
    "direct_line": "linia bezpośrednia|energia z linii bezpośredniej",
    "own_use": "potrzeby własne",
    "other_use": "pozostałe zużycie",
    "storage_in": "ładowanie magazynu",
    "storage_out": "rozładowanie magazynu",
    "generation": "energia wytworzona|generacja|produkcja",
    "cluster_energy": "energia z klastra",
}
_EXAMPLES = {"active_import": "11.142", "reactive_inductive": "3.781"}
POINT = Column(
    "ppe",
    "PPE|kod PPE|nr PPE|numer PPE|punkt poboru|punkt poboru energii|nr punktu poboru energii|delivery point|point",
    example="590999000000000018",
)
COLUMNS = (
    POINT,
    Column(
        "start",
        "początek|od|czas od|data od|początek okresu|początek interwału|data początku|czas początku|from",
        cells.moment,
        True,
        "2026-05-01T00:00+02:00",
    ),
    *(Column(name, _TITLES.get(name, ""), cells.number, example=_EXAMPLES.get(name, "")) for name in CHANNELS),
    Column("minutes", "minuty|liczba minut", cells.integer, example="15"),
)
_CHANNEL_KEYS = {each for column in COLUMNS if column.name in CHANNELS for each in column.keys}
_OTHER_UNIT = re.compile(r"[(\[](kw|a|%)[)\]]", re.IGNORECASE)


def table_of(sheet: Sheet) -> Table | None:
    """Without channels, a table with `ppe` and `start` may be one of contracts."""
    table = headers.named(sheet, COLUMNS)
    titles = [title for name, title in table.titles.items() if name in CHANNELS] if table else []
    return table if titles and not any(map(_OTHER_UNIT.search, titles)) else None


def read(table: Table, source: Source) -> None:
    channels = [name for name in table.titles if name in CHANNELS]
    for title in table.ignored:
        if key(re.sub(r"[(\[].*", "", title)) in _CHANNEL_KEYS:
            table.faults.add(
                table.header_row, title, text("Values must be in kWh or kvarh. Other units need a mapping.")
            )
    table.check_header()
    source.warn_of_columns(table.ignored)
    for chunk in chunks_of(table, source, "start"):
        values = [chunk.values(name) for name in channels]
        places = chunk.places("start", Clock(), *values)
        if "minutes" in chunk:
            places = np.where(places < 0, places, places | chunk.coded("minutes", _step))
        numbers = [CHANNEL_NUMBERS[name] for name in channels]
        source.add(chunk.rows, chunk.points(), places, *zip(numbers, values, strict=True))


def _step(cell: str) -> int:
    if not cell:
        return 0
    if (minutes := cells.integer(cell)) not in (15, 60):
        raise Refusal(text("An interval has 15 or 60 minutes, not {minutes}.", minutes=minutes))
    return Mark.HOUR if minutes == 60 else Mark.QUARTER
