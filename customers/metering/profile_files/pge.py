"""PGE's portal: a row for each point, day and kind, with the day's hours as columns H01 to H24, and H25 in autumn."""

import re

import numpy as np
from numpy.typing import NDArray

from common.calendar import first_hour
from common.folding import key
from common.periods import DAY
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import Table, head
from common.text import text
from customers.metering.profile_files import headers, kinds
from customers.metering.profile_files.columns import LEFT_OUT, Chunk, chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import Integers, Mark, later
from customers.metering.profile_files.stamps import place_of_quarter
from customers.metering.series import MISSING

NAME = text("PGE")
_KINDS = {
    "En.Czynna Pobrana": "active_import",
    "En.Czynna Oddana": "active_export",
    "En. Czynna zbilansowana": kinds.DERIVED,
}
_HOURS = [f"h{hour}" for hour in range(1, 26)]
# The titles of the first three columns vary. Where they say nothing, this order holds.
_LEADING = {"ppe": "pp|punkt|point", "day": "dat|dzien|doba|day", "kind": "kierunek|rodzaj|typ|kind|energi"}


def table_of(sheet: Sheet) -> Table | None:
    for number, row in head(sheet):
        titles = [re.sub(r"^h0", "h", key(title)) for title in row]
        hours = {title: place for place, title in enumerate(titles) if title in _HOURS}
        others = {place: title for place, title in enumerate(titles) if title not in hours}
        if hours.keys() >= set(_HOURS[:24]) and len(others) >= 3:
            header = headers.trimmed(row)
            if "h25" not in hours and hours["h24"] == len(header) - 1:
                # The autumn row may have a cell more than the header.
                header, hours["h25"] = [*header, "H25"], len(header)
            return headers.placed(sheet, number, header, _leading(others) | hours)
    return None


def _leading(titles: dict[int, str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for name, pattern in _LEADING.items():
        for place, title in titles.items():
            if place not in places.values() and re.search(pattern, title):
                places.setdefault(name, place)
    return places if len(places) == 3 else dict(zip(_LEADING, titles, strict=False))


def read(table: Table, source: Source) -> None:
    source.warn_of_columns(table.ignored)
    for chunk in chunks_of(table, source, "day"):
        points, channels = chunk.points(), kinds.channels(chunk, _KINDS)
        midnights, lengths = np.divmod(chunk.coded("day", _midnight_and_length), 32)
        wanted = (channels >= 0) & (midnights >= 0)
        nothing = np.full(len(wanted), MISSING)
        values = np.column_stack([chunk.values(name, wanted=wanted) if name in chunk else nothing for name in _HOURS])
        _close_up_spring(chunk, values, wanted & (lengths == 23))
        chunk.refuse((lengths < 25) & (values[:, 24] > 0), "h25", text("This day has no 25th hour."))
        autumn = (lengths == 25) & (values != MISSING).any(axis=1)
        chunk.refuse(
            autumn & (values[:, 24] == MISSING),
            "day",
            text("This day has 25 hours and the row has no H25, so it is unclear which hour each value is for."),
        )
        chunk.warn(autumn, text("On the autumn day, H01 to H25 are read as its 25 hours in order of time."))
        hours = np.arange(25)
        places = np.where(wanted[:, None] & (hours < lengths[:, None]), later(midnights[:, None], hours * 4), LEFT_OUT)
        source.add(chunk.rows.repeat(25), points.repeat(25), places.ravel(), (channels.repeat(25), values.ravel()))


def _midnight_and_length(cell: str) -> int:
    day = cells.day(cell)
    return place_of_quarter(first_hour(day) * 4, Mark.HOUR) * 32 + first_hour(day + DAY) - first_hour(day)


def _close_up_spring(chunk: Chunk, values: Integers, spring: NDArray[np.bool_]) -> None:
    """The spare column of a day of 23 hours is H03 or H24: an empty one, or else the one that holds zero."""
    third, last = values[:, 2], values[:, 23]
    alike = (values[:, 2:24] == third[:, None]).all(axis=1)
    chunk.refuse(
        spring & ((np.minimum(third, last) > 0) | ((third == last) & ~alike)),
        "day",
        text("This day has 23 hours. Leave exactly one of H03 and H24 empty, to show which is spare."),
    )
    chunk.warn(
        spring & (np.minimum(third, last) == 0) & (third != last),
        text("This day has 23 hours, so the zero in H03 or H24 is left out."),
    )
    skips_third = spring & (third < last)
    values[skips_third, 2:23] = values[skips_third, 3:24]
