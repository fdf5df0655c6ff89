"""Laying an accepted estimate under a profile. Real values win, and so does the total of real readings."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

import numpy as np

from common.calendar import first_hour
from common.findings import Parked
from common.numbers import whole
from common.periods import Period
from customers.metering import series
from customers.metering.registers import Registers
from customers.metering.series import MISSING, Slots


@dataclass(frozen=True, slots=True)
class Filled:
    """The hours of one channel, numbered as in `common.calendar`, that rest on an estimate."""

    channel: str
    hours: tuple[int, ...]
    note: str


def fill(
    real: Slots, estimate: Slots, *, channel: str, month: date, note: str, registers: Registers
) -> tuple[Slots, Filled]:
    gaps = (real == MISSING) & (estimate != MISSING)
    merged = np.where(gaps, estimate, real)
    if gaps.any() and (read := _read_total(merged, channel, month, registers)) is not None:
        left = whole(read - series.kwh(real), series.SCALE)
        if left >= 0:
            merged[gaps] = _scaled(estimate[gaps], left)
    hours = np.flatnonzero(gaps.reshape(-1, 4).any(axis=1)) + first_hour(month)
    return merged, Filled(channel, tuple(hours.tolist()), note)


def _read_total(slots: Slots, channel: str, month: date, registers: Registers) -> Fraction | None:
    """The use of the days that the slots cover, if readings open and close exactly those days."""
    present, whole_month = np.flatnonzero(slots != MISSING), Period.month_of(month)
    days = Period.through(*(series.slot_time(whole_month, int(slot)).date() for slot in (present[0], present[-1])))
    if len(present) != len(series.blank(days)):
        return None
    try:
        spans = registers.spans(channel, days)
        exact = all((span.days & days) == span.days and span.closing.method != "estimated" for span in spans)
        return (
            registers.use(channel, days)
            if exact and all(span.opening.method != "estimated" for span in spans)
            else None
        )
    except Parked:
        return None


def _scaled(values: Slots, total: int) -> Slots:
    """In the same proportions, adding up to `total` exactly."""
    weights = values.astype(object) if values.any() else np.ones(len(values), dtype=object)
    return np.diff(np.cumsum(weights) * total // weights.sum(), prepend=0).astype(np.int64)
