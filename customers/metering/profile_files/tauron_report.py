"""Tauron's report for business customers: seven columns, end stamps, and the completeness of each value."""

from collections.abc import Sequence

import numpy as np

from common.numbers import whole
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import Column, Table, candidates
from common.text import Refusal, text
from customers.metering.profile_files import headers, kinds
from customers.metering.profile_files.columns import chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import Mark, later
from customers.metering.profile_files.stamps import Clock
from customers.metering.series import MISSING

NAME = text("Tauron report")
_COLUMNS = (
    Column("payer", "nr płatnika"),
    Column("ppe", "nr punktu poboru energii", required=True),
    Column("kind", "rodzaj energii", required=True),
    Column("start", "data i godzina", cells.moment, True),
    Column("zone", "strefa"),
    Column("value", "wartość[kWh/kvar]|wartość[kWh/kvarh]", cells.number, True),
    Column("completeness", "kompletność[%]|kompletność", required=True),
)
_KINDS = {
    "energia czynna pobrana": "active_import",
    "energia czynna oddana": "active_export",
    "energia czynna pobrana netto": kinds.DERIVED,
    "energia czynna oddana netto": kinds.DERIVED,
    "energia bierna indukcyjna pobrana": "reactive_inductive",
    "energia bierna pojemnościowa pobrana": "reactive_capacitive",
}
# Completeness, in hundredths of a per cent.
_WHOLE = 100_00
_DOUBLE = 200_00


def table_of(sheet: Sheet) -> Table | None:
    return headers.named(sheet, _COLUMNS)


def lacking(readings: Sequence[Sheet]) -> list[str]:
    """The titles of the columns that a file with most of the report's lacks."""
    missing = [name for table in candidates(readings, _COLUMNS)[:1] if len(table.places) > 3 for name in table.missing]
    return [column.aliases.split("|")[0] for column in _COLUMNS if column.name in missing]


def read(table: Table, source: Source) -> None:
    table.check_header()
    source.hourly = True
    source.warn_of_columns(table.ignored)
    for chunk in chunks_of(table, source, "start"):
        points, channels = chunk.points(), kinds.channels(chunk, _KINDS)
        values = chunk.values("value", wanted=channels >= 0)
        places = chunk.places("start", Clock(end=True), values)
        completeness = chunk.coded("completeness", _completeness)
        given = (values != MISSING) & (places >= 0) & (completeness >= 0)
        double = given & (completeness == _DOUBLE) & (places & Mark.TWICE != 0)
        chunk.refuse(
            given & ~double & (completeness > _WHOLE),
            "completeness",
            text("Completeness is above 100. Only the repeated autumn hour may have 200."),
        )
        absent = given & (completeness == 0) & (values == 0)
        chunk.warn(absent, text("Completeness is 0, so the value is taken as missing."))
        chunk.warn(given & ~absent & (completeness < _WHOLE), text("Completeness is below 100: the value may be low."))
        chunk.warn(double, text("One value covers both hours of the autumn clock change, and is split evenly."))
        values[absent] = MISSING
        second = values // 2
        places = np.where(double, places & ~Mark.TWICE, places)
        source.add(chunk.rows, points, places, (channels, np.where(double, values - second, values)))
        source.add(chunk.rows[double], points[double], later(places[double], 4), (channels[double], second[double]))


def _completeness(cell: str) -> int:
    if (percent := cells.percent(cell or "0")) < 0:
        raise Refusal(text("{value} is out of range.", value=cell))
    return whole(percent, 100)
