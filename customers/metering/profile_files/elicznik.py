"""Tauron's eLicznik portal, before and since 2026: a row for each hour and kind, stamped with the hour's end."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from common.folding import key
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import Column, Table, candidates, head
from common.text import text
from customers.metering.profile_files import headers, kinds, standard
from customers.metering.profile_files.columns import Chunk, chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.stamps import Clock

NAME = text("Tauron eLicznik")
_COLUMNS = (
    Column("start", "data", cells.moment, True),
    Column("value", "wartość kWh|wartość", cells.number, True),
    Column("kind", "rodzaj", required=True),
    Column("zone", "strefa"),
    Column("status"),
    standard.POINT,
)
_KINDS = {
    "pobór": "active_import",
    "pobrana": "active_import",
    "oddanie": "active_export",
    "oddana": "active_export",
    "energia pobrana": "active_import",
    "energia oddana": "active_export",
    "energia bierna indukcyjna": "reactive_inductive",
    "energia bierna pojemnościowa": "reactive_capacitive",
    "energia pobrana po zbilansowaniu": kinds.DERIVED,
    "energia oddana po zbilansowaniu": kinds.DERIVED,
    "bierna indukcyjna": "reactive_inductive",
    "bierna pojemnościowa": "reactive_capacitive",
    "pobrana po zbilansowaniu": kinds.DERIVED,
    "oddana po zbilansowaniu": kinds.DERIVED,
    "pobór po zbilansowaniu": kinds.DERIVED,
    "oddanie po zbilansowaniu": kinds.DERIVED,
}
_MEASURED = {
    "",
    "ok",
    "licznik",
    "danerzeczywiste",
    "rzeczywiste",
    "rzeczywista",
    "rzeczywisty",
    "danepoprawne",
    "poprawne",
}


def table_of(sheet: Sheet) -> Table | None:
    """The header's words are common, so it must have those of one of the two that the portal writes."""
    table = headers.named(sheet, _COLUMNS)
    if table is None or key(table.titles["start"]) != "data":
        return None
    value = key(table.titles["value"])
    return table if value == "wartosckwh" or (value == "wartosc" and table.titles.keys() & {"zone", "status"}) else None


def cut_table_of(sheet: Sheet) -> Table | None:
    """With columns deleted, the portal still shows by the unit after each kind."""
    for table in candidates([sheet], _COLUMNS):
        if key(table.titles.get("start", "")) != "data" or table.ignored or table.missing:
            continue
        named = [place for place, column in table.places if column.name == "kind"]
        found = [
            row[place] for number, row in head(sheet) for place in named if number > table.header_row and row[place:]
        ]
        if found and found[0].endswith(("[kWh]", "[kvarh]", "[kVArh]")):
            return table
    return None


def lacking(readings: Sequence[Sheet]) -> list[str]:
    """Without its kinds, the portal's table may be of energy taken or of energy fed in."""
    for table in candidates(readings, _COLUMNS)[:1]:
        if table.missing == ["kind"] and not table.ignored:
            return ["Rodzaj"]
    return []


def read(table: Table, source: Source) -> None:
    table.check_header()
    source.hourly = True
    source.warn_of_columns(table.ignored)
    for chunk in chunks_of(table, source, "start"):
        channels = kinds.channels(chunk, _KINDS)
        values = chunk.values("value", wanted=channels >= 0)
        if "status" in chunk:
            _note_statuses(chunk, channels >= 0)
        source.add(chunk.rows, chunk.points(), chunk.places("start", Clock(end=True), values), (channels, values))


def _note_statuses(chunk: Chunk, wanted: NDArray[np.bool_]) -> None:
    statuses, codes = chunk.distinct("status")
    doubtful = [(code, status) for code, status in enumerate(statuses) if key(status) not in _MEASURED]
    for code, status in doubtful[:20]:
        message = text("The status is “{status}”, so the value may not be a measured one.", status=status.strip()[:60])
        chunk.warn((codes == code) & wanted, message)
