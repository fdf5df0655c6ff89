"""Tables whose columns are found otherwise than by a fixed list of names."""

import re
from collections.abc import Callable, Mapping, Sequence

from common.folding import key
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import Column, Table, candidates
from customers.mappings.models import letter

_READERS: dict[str, Callable[[str], object]] = {
    "ppe": str,
    "kind": str,
    "time": str,
    "start": cells.moment,
    "day": cells.day,
}


def named(sheet: Sheet, columns: Sequence[Column]) -> Table | None:
    """The sheet's table, if its header has all the required columns."""
    return next((table for table in candidates([sheet], columns) if not table.missing), None)


def placed(sheet: Sheet, header_row: int, header: Sequence[str], places: Mapping[str, int]) -> Table:
    """A table with each named column at its place. Names other than those of `_READERS` hold numbers."""
    table = Table(sheet, header_row, [title or letter(place) for place, title in enumerate(header)], ())
    table.places = [(place, Column(name, read=_READERS.get(name, cells.number))) for name, place in places.items()]
    table.titles = {name: table.header[place] for name, place in places.items()}
    table.ignored = [title for place, title in enumerate(header) if title and place not in places.values()]
    return table


def trimmed(row: Sequence[str]) -> list[str]:
    """Without the empty cells at its end."""
    return list(row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)])


def signature(title: str) -> str:
    """Like `key`, but A+ and A- differ."""
    return key(title) + "".join(re.findall(r"\+|-(?!\s*\w)", title))
