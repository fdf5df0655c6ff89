"""A few rows read with a mapping that is not saved yet, to show what it would store."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from common.periods import Period
from common.tables.sheets import WorkbookSheet
from common.text import Refusal, Text, text
from customers.importing import Options
from customers.mappings.models import Mapping
from customers.metering import series
from customers.metering.channels import CHANNELS
from customers.metering.profile_files import assembly, headers, mapped, merging
from customers.metering.profile_files.source import Points, Source
from customers.metering.profile_files.staging import Staging

_SHOWN = 8


class Interval(NamedTuple):
    ppe: str
    start: datetime
    end: datetime


@dataclass
class Trial:
    channels: list[str] = field(default_factory=list)
    intervals: list[tuple[Interval, list[Decimal | None]]] = field(default_factory=list)
    errors: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)


def run(mapping: Mapping, rows: list[list[str]], header_row: int, ppe: str) -> Trial:
    """`rows` are a file's first, from row 1 on."""
    header = mapping.header or [""] * max(map(len, rows))
    table = headers.placed(WorkbookSheet("", rows), header_row, header, mapping.columns)
    values: dict[Interval, dict[str, Decimal]] = {}
    with TemporaryDirectory(prefix="profiles-") as folder:
        staging = Staging(Path(folder))
        options = Options(ppe=ppe)
        source = Source(number=0, name="", options=options, points=Points(), staging=staging, faults=table.faults)
        try:
            mapped.read(mapping, table, source)
        except Refusal as refusal:
            return Trial(errors=list(refusal.reasons))
        for _, key, found in staging.groups():
            if (slots := assembly.month_of(key, found, [source])) is None:
                continue
            month = Period.month_of(key.month)
            for slot in np.flatnonzero(slots >= 0)[:_SHOWN].tolist():
                stop = slot + (4 if series.SAME_HOUR in slots[slot + 1 : slot + 2] else 1)
                times = series.slot_time(month, slot), series.slot_time(month, stop)
                interval = Interval(source.points.codes[key.point], *(_fixed(time) for time in times))
                values.setdefault(interval, {})[key.channel] = merging.amount(slots[slot])
    channels = [name for name in CHANNELS if any(name in each for each in values.values())]
    intervals = [(each, [values[each].get(name) for name in channels]) for each in sorted(values)[:_SHOWN]]
    errors = source.faults.reasons()[:_SHOWN] or ([] if values else [text("The file holds no values to store.")])
    return Trial(channels, intervals, errors, source.warnings())


def _fixed(time: datetime) -> datetime:
    """With its offset in place of its zone, since the two autumn hours of one zone compare as equal."""
    return datetime.fromisoformat(time.isoformat())
