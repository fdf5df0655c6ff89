"""A load profile as exact integers: a month of quarter-hour slots, in millionths of a kWh."""

from collections.abc import Mapping
from datetime import date, datetime
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from common.calendar import first_hour, hours, official_time
from common.periods import Period

Slots: TypeAlias = NDArray[np.int64]

DIGITS = 6
SCALE = 10**DIGITS
MISSING = -1
# An hourly value stands in its hour's first slot, and the other three hold this mark.
SAME_HOUR = -2


def blank(period: Period) -> Slots:
    return np.full(len(hours(period)) * 4, MISSING, dtype=np.int64)


def pack(slots: Slots) -> bytes:
    """Little-endian integers of four bytes, or of eight where a value needs them."""
    return slots.astype("<i4" if slots.max() < 2**31 else "<i8").tobytes()


def unpack(packed: bytes | memoryview, month: date) -> Slots:
    width = len(packed) // (len(hours(Period.month_of(month))) * 4)
    return np.frombuffer(packed, dtype=f"<i{width}").astype(np.int64)


def hourly(slots: Slots) -> Slots:
    """The energy of each hour."""
    energy = np.maximum(slots, 0)
    return energy[0::4] + energy[1::4] + energy[2::4] + energy[3::4]


def power(slots: Slots) -> Slots:
    """The mean power of each slot, in millionths of a kW. An hourly value holds for its four slots."""
    if slots.min(initial=0) >= 0:
        return slots * 4
    return np.where(np.repeat(slots[1::4] == SAME_HOUR, 4), np.repeat(slots[0::4], 4), np.maximum(slots, 0) * 4)


def kwh(slots: Slots) -> Fraction:
    return Fraction(int(np.maximum(slots, 0).sum()), SCALE)


def slot_time(period: Period, slot: int) -> datetime:
    return official_time(first_hour(period.start) + slot // 4, slot % 4 * 15)


class Profile:
    """One delivery point's months, by channel and the month's first day."""

    def __init__(self, months: Mapping[tuple[str, date], Slots] | None = None) -> None:
        self._months = months or {}
        self.channels = frozenset(channel for channel, _ in self._months)

    def slots(self, channel: str, period: Period) -> Slots:
        if period == Period.month_of(period.start) and (channel, period.start) in self._months:
            return self._months[channel, period.start][:]
        pieces = []
        for part in period.by_month():
            month = part.start.replace(day=1)
            stored = self._months.get((channel, month))
            offset = (first_hour(part.start) - first_hour(month)) * 4
            pieces.append(blank(part) if stored is None else stored[offset : offset + len(hours(part)) * 4])
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces or [blank(period)])

    def covers(self, channel: str, period: Period) -> bool:
        if channel not in self.channels:
            return False
        for part in period.by_month():
            if (channel, part.start.replace(day=1)) not in self._months or MISSING in self.slots(channel, part):
                return False
        return True

    def touches(self, channel: str, period: Period) -> bool:
        return channel in self.channels and bool((self.slots(channel, period) != MISSING).any())

    def first_gap(self, channel: str, period: Period) -> tuple[datetime, int]:
        """When data is first missing, and for how many quarter-hours in all."""
        missing = np.flatnonzero(self.slots(channel, period) == MISSING)
        return slot_time(period, int(missing[0])), len(missing)
