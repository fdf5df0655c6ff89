"""Intervals sorted on disk by point and month, so that memory depends on neither a file's size nor its order."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from common.periods import YEARS
from customers.metering.channels import CHANNELS

Integers: TypeAlias = NDArray[np.int64]

CHANNEL_NUMBERS = {channel: number for number, channel in enumerate(CHANNELS)}
_CHANNEL_NAMES = list(CHANNELS)
_BUCKETS = 127
_THIN_OUT_FROM = 10**7


class Mark(IntEnum):
    """What is known about an interval besides its slot."""

    # The slot is the interval's last quarter-hour, not its first.
    END = 1
    # A local time of the autumn hour that comes twice. The slot is the earlier of the two.
    TWICE = 2
    # An end stamp at the spring change, written in the new time.
    JUMPED = 4
    HOUR = 8
    QUARTER = 16
    # The value is mean power, which equals the energy only over an hour.
    POWER = 32


def place(month: date, slot: int, marks: int = 0) -> int:
    """A month, a slot in it and marks as one integer, so that a column of stamps is one array."""
    return ((month.year - YEARS.start) * 12 + month.month - 1) << 20 | slot << 8 | marks


def month_numbers(places: Integers) -> Integers:
    return places >> 20


def slots_of(places: Integers) -> Integers:
    return places >> 8 & 0xFFF


def later(places: Integers, slots: Integers | int) -> Integers:
    """Within the same month."""
    return places + (slots << 8)


class Key(NamedTuple):
    point: int
    channel: str
    month: date


@dataclass(frozen=True)
class Intervals:
    """What one source says about one key, in the order of its rows."""

    source: int
    month_number: int
    rows: Integers
    slots: Integers
    marks: Integers
    values: Integers


class Staging:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._limits: dict[int, int] = {}

    def add(
        self, source: int, rows: Integers, points: Integers, places: Integers, channels: Integers, values: Integers
    ) -> None:
        point_months = points << 12 | month_numbers(places)
        buckets = (point_months % _BUCKETS).astype(np.uint8)
        records = np.empty((len(rows), 3), dtype=np.int64)
        records[:, 0] = (point_months << 4 | channels) << 16 | source
        records[:, 1] = rows << 20 | places & 0xFFFFF
        records[:, 2] = values
        order = np.argsort(buckets, kind="stable")
        records = records.take(order, axis=0)
        edges = np.searchsorted(buckets[order], np.arange(_BUCKETS + 1, dtype=np.uint8)).tolist()
        for bucket, (start, stop) in enumerate(pairwise(edges)):
            if start < stop:
                with self._path(bucket).open("ab") as file:
                    file.write(records[start:stop].data)
                    size = file.tell()
                if size > self._limits.setdefault(bucket, _THIN_OUT_FROM):
                    self._thin_out(bucket)

    def groups(self) -> Iterator[tuple[float, Key, list[Intervals]]]:
        """Each key once, with the share of the work that is done."""
        for done, bucket in enumerate(sorted(self._limits)):
            records = self._load(bucket)
            self._path(bucket).unlink()
            order = np.argsort(records[:, 0], kind="stable")
            keys, where, values = (records[:, column][order] for column in range(3))
            rows, slots, marks = where >> 20, slots_of(where), where & 0xFF
            edges = [0, *(np.flatnonzero(np.diff(keys)) + 1).tolist(), len(keys)]
            found: dict[int, list[Intervals]] = {}
            for start, stop in pairwise(edges):
                key, source = divmod(int(keys[start]), 1 << 16)
                columns = (column[start:stop] for column in (rows, slots, marks, values))
                found.setdefault(key, []).append(Intervals(source, key >> 4 & 0xFFF, *columns))
            for key, sources in found.items():
                year, month = divmod(key >> 4 & 0xFFF, 12)
                first = date(YEARS.start + year, month + 1, 1)
                yield done / len(self._limits), Key(key >> 16, _CHANNEL_NAMES[key & 15], first), sources

    def _thin_out(self, bucket: int) -> None:
        """Drops rows that only repeat earlier ones, which would otherwise all land in one bucket."""
        records = self._load(bucket)
        where = np.where(records[:, 1] & Mark.TWICE, records[:, 1], records[:, 1] & 0xFFFFF)
        order = np.lexsort((where, records[:, 0]))
        differs = np.ones(len(order), dtype=bool)
        differs[1:] = np.diff(records[:, 0][order]) | np.diff(where[order]) | np.diff(records[:, 2][order])
        kept = records[np.sort(order[differs])]
        kept.tofile(self._path(bucket))
        self._limits[bucket] = max(_THIN_OUT_FROM, 2 * kept.nbytes)

    def _load(self, bucket: int) -> Integers:
        return np.fromfile(self._path(bucket), dtype=np.int64).reshape(-1, 3)

    def _path(self, bucket: int) -> Path:
        return self._folder / f"bucket-{bucket}"
