"""Staged intervals put together as months."""

from collections.abc import Sequence

import numpy as np

from common.periods import Period
from common.text import Value, text
from customers.metering import series
from customers.metering.channels import CHANNELS
from customers.metering.profile_files import clock_change, merging, stamps, steps
from customers.metering.profile_files.clock_change import Unclear
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import Integers, Intervals, Key, Mark
from customers.metering.series import MISSING, SAME_HOUR, Slots


def month_of(key: Key, found: Sequence[Intervals], sources: Sequence[Source]) -> Slots | None:
    """All that the sources say about a key. What is wrong goes to their faults."""
    month = None
    for intervals in found:
        source = sources[intervals.source]
        try:
            slots, rows = _from_one(key, intervals, source)
        except Unclear as unclear:
            source.refuse_once(unclear.row, unclear.cause)
            continue
        if not len(rows):
            continue
        if month is None:
            month = slots
            continue
        merged = merging.merge(month, slots)
        for slot in merged.conflicts[:3].tolist():
            other, value = merging.both_values(month, slots, slot)
            cause = text(
                "{ppe}, {channel}, {time}: the value is {value}, but another file or sheet has {other}.",
                **_naming(source, key, slot),
                value=value,
                other=other,
            )
            source.faults.add(int(rows[slot]), "", cause)
        month = merged.slots
    return month


def _from_one(key: Key, found: Intervals, source: Source) -> tuple[Slots, Integers]:
    """The month's slots, and the row of each."""
    slots, marks, values, rows = found.slots, found.marks, found.values, found.rows
    seen = int(np.bitwise_or.reduce(marks))
    if seen & (Mark.TWICE | Mark.JUMPED):
        if (values == MISSING).all():
            return values[:0], rows[:0]
        slots = clock_change.settled(found, key.month)
        slots, marks, values, rows = (each[values != MISSING] for each in (slots, marks, values, rows))
    hourly = (marks & Mark.HOUR) != 0
    ends = marks & Mark.END
    unstated = (marks & (Mark.HOUR | Mark.QUARTER)) == 0
    if unstated.any():
        # Turning an hour's slots round lets its last one stand where a start stamp would.
        turned = slots ^ ends * 3 if seen & Mark.END else slots
        if steps.is_hourly(source, key, found.month_number, turned[unstated], rows[unstated]):
            hourly |= unstated
    if seen & Mark.POWER:
        values = np.where(hourly, values, (values + 2) // 4)
    if seen & Mark.END:
        slots = slots - 3 * ends * hourly
    month = series.blank(Period.month_of(key.month))
    hours = slots[hourly]
    if (hours & 3).any():
        raise Unclear(rows[hourly][(hours & 3).argmax()], text("An hourly value must start on the full hour."))
    row_of = np.zeros(len(month), dtype=np.int64)
    month[slots[::-1]], row_of[slots[::-1]] = values[::-1], rows[::-1]
    for index in np.flatnonzero(month[slots] != values)[:20].tolist():
        cause = text(
            "{ppe}, {channel}, {time}: the value is {value}, but row {other_row} has {other}.",
            **_naming(source, key, int(slots[index])),
            value=merging.amount(values[index]),
            other_row=str(row_of[slots[index]]),
            other=merging.amount(month[slots[index]]),
        )
        source.faults.add(int(rows[index]), "", cause)
    if len(hours):
        if len(hours) < len(slots) and (inside := np.isin(slots & ~3, hours) & ~hourly).any():
            raise Unclear(rows[inside][0], text("This quarter-hour lies in an hour that has a value of its own."))
        month.reshape(-1, 4)[hours // 4, 1:] = SAME_HOUR
    return month, row_of


def _naming(source: Source, key: Key, slot: int) -> dict[str, Value]:
    ppe = source.points.codes[key.point]
    return {"ppe": ppe, "channel": CHANNELS[key.channel], "time": stamps.written(key.month, slot)}
