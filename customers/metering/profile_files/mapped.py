"""Any other table, read as a saved column mapping describes it."""

import re
from decimal import Decimal
from functools import partial

import numpy as np

from common.tables.sheets import Sheet
from common.tables.table import Table, head
from common.text import text
from customers.mappings.models import Mapping
from customers.metering.channels import CHANNELS
from customers.metering.profile_files import headers, kinds
from customers.metering.profile_files.columns import Chunk, chunks_of
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import CHANNEL_NUMBERS, Integers, Mark
from customers.metering.profile_files.stamps import ZONES, Clock

# One of each unit is ten to this power in millionths of a kWh.
_DIGITS = {"kWh": 6, "Wh": 3, "MWh": 9, "kW": 6}
_UNITS = {"kWh": ("kWh", "kvarh"), "Wh": ("Wh", "varh"), "MWh": ("MWh", "Mvarh"), "kW": ("kW", "kvar")}
_STEPS = {None: 0, 15: Mark.QUARTER, 60: Mark.HOUR}
_RANGE = re.compile(r"(\d\d?(?::\d\d){0,2}) ?[-–] ?(\d\d?(?::\d\d){0,2})")


def table_of(mapping: Mapping, sheet: Sheet, *, chosen: bool) -> Table | None:
    """Recognition needs the very header. A mapping that was chosen needs only its own columns, in any order."""
    rows = [(number, headers.trimmed(row)) for number, row in head(sheet) if any(row)]
    if not mapping.header:
        width = max((len(row) for _, row in rows), default=0)
        fits = chosen and width > max(mapping.columns.values())
        return headers.placed(sheet, 0, [""] * width, mapping.columns) if fits else None
    saved = [headers.signature(title) for title in mapping.header]
    for number, row in rows:
        titles = [headers.signature(title) for title in row]
        if titles == saved:
            return headers.placed(sheet, number, row, mapping.columns)
        if chosen and all(titles.count(saved[at]) == saved.count(saved[at]) == 1 for at in mapping.columns.values()):
            places = {name: titles.index(saved[at]) for name, at in mapping.columns.items()}
            return headers.placed(sheet, number, row, places)
    return None


def read(mapping: Mapping, table: Table, source: Source) -> None:
    clock, digits = Clock(ZONES[mapping.clock], end=mapping.stamp == "end"), _DIGITS[mapping.unit]
    marks = _STEPS[mapping.minutes] | (Mark.POWER if mapping.unit == "kW" else 0)
    for chunk in chunks_of(table, source, "start", _UNITS[mapping.unit]):
        series: list[tuple[Integers | int, Integers]]
        if "kind" in chunk:
            channels = kinds.channels(chunk, mapping.kinds)
            series = [(channels, chunk.values("value", digits, channels >= 0))]
        else:
            series = [(CHANNEL_NUMBERS[name], chunk.values(name, digits)) for name in CHANNELS if name in chunk]
        if "time" in chunk:
            chunk.join("start", "time", partial(_joined, end=clock.end))
            if clock.end:
                _refuse_midnight_of_the_same_day(chunk)
        places = chunk.places("start", clock, *(values for _, values in series))
        source.add(chunk.rows, chunk.points(), np.where(places < 0, places, places | marks), *series)


def _joined(day: str, time: str, *, end: bool) -> str:
    """A time may also be an hour's number, a range such as 00:00-00:15, or a spreadsheet's fraction of a day."""
    if found := _RANGE.fullmatch(time):
        time = re.sub(r"^0?0(:00)*$", "24", found[2]) if end else found[1]
    if re.fullmatch(r"\d\d?", time):
        time = f"{time}:00"
    elif re.fullmatch(r"0[.,]\d{1,20}", time):
        time = "{}:{:02}".format(*divmod(round(Decimal(time.replace(",", ".")) * 1440), 60))
    return f"{re.sub(r'[ T]0?0:00(:00)?$', '', day)} {time or '?'}"


def _refuse_midnight_of_the_same_day(chunk: Chunk) -> None:
    """An end stamp of 00:00 under the day that it ends would move its value a day back."""
    stamps, codes = chunk.distinct("start")
    days, times = zip(*(stamp.rsplit(" ", 1) for stamp in stamps), strict=True)
    day = np.unique(days, return_inverse=True)[1][codes]
    late = np.array([time.startswith("23:") for time in times])[codes]
    midnight = np.array([not time.strip("0:") for time in times])[codes]
    first_of_day = np.zeros(len(codes), dtype=bool)
    first_of_day[np.unique(day, return_index=True)[1]] = True
    # Where a day's rows begin with 00:00, another point or kind has only begun the same day again.
    begins_so = np.isin(day, day[first_of_day & midnight])
    chunk.refuse(
        np.append(False, late[:-1] & midnight[1:] & (day[:-1] == day[1:])) & ~begins_so,
        "time",
        text("00:00 follows the same day's last hour. Write it as 24:00, or give it the next day's date."),
    )
