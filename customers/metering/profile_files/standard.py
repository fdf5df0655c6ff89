"""`profiles.csv`: a row for each point and interval, and a column for each channel."""

import re

import numpy as np

from common.tables import cells
from common.tables.table import Column, Table
from common.text import Refusal, joined, text
from customers.metering.channels import CHANNELS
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
    Column("start", "początek|od|czas od|data od|początek okresu|from", cells.moment, True, "2026-05-01T00:00+02:00"),
    *(Column(name, _TITLES.get(name, ""), cells.number, example=_EXAMPLES.get(name, "")) for name in CHANNELS),
    Column("minutes", "minuty|liczba minut", cells.integer, example="15"),
)


def fits(table: Table) -> bool:
    """Without channels, a table with `ppe` and `start` may be one of contracts."""
    return any(name in CHANNELS for name in table.titles)


def read(table: Table, source: Source) -> None:
    channels = [name for name in table.titles if name in CHANNELS]
    for name in channels:
        if re.search(r"[(\[](kw|a|%)[)\]]", table.titles[name], re.IGNORECASE):
            table.fault(table.header_row, name, text("The values must be kWh or kvarh. Use a mapping for other units."))
    table.check_header()
    if table.ignored:
        source.warn(text("Columns that are not read: {columns}.", columns=joined(table.ignored)))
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
