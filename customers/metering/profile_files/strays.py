"""What a profile's table may hold besides intervals in the expected unit: totals, units, and days instead of hours."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from common.folding import key
from common.tables import cells, fillers
from common.tables.table import Table
from common.text import Refusal, text
from customers.metering.profile_files.source import Source

if TYPE_CHECKING:
    import polars as pl

_UNIT_TITLES = {"jednostka", "jednostkamiary", "jm", "unit"}
# More rows than this without a time are a wrong column, and each is an error of its own.
_MOST_LOOKED_AT = 5000
_DAY_ALONE = re.compile(r"[^:]*([ T]0?0:00(:00)?)?")


def without_fillers(frame: "pl.DataFrame", table: Table, source: Source, anchor: int) -> "pl.DataFrame":
    """Only a row that has no time can be one of totals or of units."""
    import polars as pl

    places = [anchor, *(place for place, column in table.places if column.name == "time")]
    timeless = frame.filter(
        pl.any_horizontal(~pl.col(str(place)).str.contains(r"^[^\pL0-9]*[0-9]").fill_null(False) for place in places)
    )
    left_out = []
    for *written, number in timeless.head(_MOST_LOOKED_AT).iter_rows():
        row = [cells.clean(cell) if cell else "" for cell in written]
        if fillers.are_units(row):
            table.check_units(number, row)
            source.warn(fillers.UNITS_LEFT_OUT, number)
        elif label := next(filter(fillers.is_label, row), ""):
            source.warn(fillers.totals_left_out(re.sub(r"[\W\d]+$", "", label)), number)
        else:
            if not row[anchor] and fillers.are_figures(row):
                source.refuse_once(number, fillers.MAYBE_TOTALS)
            continue
        left_out.append(number)
    return frame.filter(~pl.col("row").is_in(left_out)) if left_out else frame


def check_unit_column(frame: "pl.DataFrame", table: Table) -> None:
    """A column of units is not read, but passing over one that says Wh would multiply the use by a thousand."""
    for place, title in enumerate(table.header):
        if key(title) in _UNIT_TITLES:
            firsts = frame.unique(str(place), keep="first", maintain_order=True).select("row", str(place))
            for number, cell in firsts.head(_MOST_LOOKED_AT).iter_rows():
                if fillers.unit_in(cells.clean(cell or "")) not in ("", "kwh", "kvarh", "kvar"):
                    table.faults.add(number, title, text("Values must be in kWh or kvarh. Other units need a mapping."))


def refuse_days(stamps: Sequence[str]) -> None:
    """Portals also export a value for each day or month, which must not pass for that of one hour."""
    stamps = [stamp for stamp in map(cells.clean, stamps) if stamp]
    if stamps and all(map(_DAY_ALONE.fullmatch, stamps)) and (len(stamps) > 2 or ":" not in "".join(stamps)):
        raise Refusal(
            text("The rows have dates without hours, so they are not a load profile. Export the hourly data.")
        )
