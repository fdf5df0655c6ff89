"""Local times on the two nights when the clock changes."""

from datetime import date

import numpy as np

from common.text import Text, text
from customers.metering.profile_files import stamps
from customers.metering.profile_files.staging import Integers, Intervals, Mark

# How far on each side of the repeated hour, in slots, the rows must be in order.
_AROUND = 12


class Unclear(Exception):
    def __init__(self, row: int, cause: Text) -> None:
        self.row, self.cause = int(row), cause


def settled(found: Intervals, month: date) -> Integers:
    """The slots, with those of the second autumn hour in their place."""
    jumped = (found.marks & Mark.JUMPED) != 0
    if jumped.any() and (found.slots[~jumped] == (slot := int(found.slots[jumped][0]))).any():
        raise Unclear(found.rows[jumped][0], stamps.skipped(f"{stamps.written(month, slot)[:10]} 02:00–03:00"))
    twice = (found.marks & Mark.TWICE) != 0
    if not twice.any():
        return found.slots
    hour = int(found.slots[twice][0]) // 4 * 4
    near = np.flatnonzero((found.slots >= hour - _AROUND) & (found.slots < hour + 8 + _AROUND))
    for order in (near, near[::-1]):
        written = found.slots[order].tolist(), twice[order].tolist()
        placed = _in_order(*written, hour)
        if placed is None and found.marks[order[0]] & Mark.END:
            placed = _in_order(*_as_the_clock_shows(*written, hour), hour)
        if placed is not None:
            slots = found.slots.copy()
            slots[order] = placed
            return slots
    raise Unclear(
        found.rows[twice][0],
        text(
            "On {day} the clocks went back, so the hour from 02:00 came twice, and the order of the rows does not "
            "show which is meant. Give both hours in order of time, or write offsets (+02:00, then +01:00).",
            day=date.fromisoformat(stamps.written(month, hour)[:10]),
        ),
    )


def _in_order(slots: list[int], twice: list[bool], hour: int) -> list[int] | None:
    """The one way to read the rows as running forward in time, if there is exactly one."""
    placed: list[int] = []
    turned = False
    for slot, repeated in zip(slots, twice, strict=True):
        turned = turned or (repeated and bool(placed) and slot <= placed[-1])
        placed.append(slot + 4 if repeated and turned else slot)
        if len(placed) > 1 and placed[-1] <= placed[-2]:
            return None
    if turned or (placed[0] < hour and placed[-1] < hour + 4):
        return placed
    if placed[0] >= hour and placed[-1] >= hour + 8:
        # The file begins in the second hour.
        return [slot + 4 * repeated for slot, repeated in zip(slots, twice, strict=True)]
    return None


def _as_the_clock_shows(slots: list[int], twice: list[bool], hour: int) -> tuple[list[int], list[bool]]:
    """Some meters stamp the end of the first repeated hour 02:00, which the clock then shows, and not 03:00."""
    if slots.count(hour - 1) != 2:
        return slots, twice
    second = slots.index(hour - 1, slots.index(hour - 1) + 1)
    return [*slots[:second], hour + 3, *slots[second + 1 :]], [*twice[:second], True, *twice[second + 1 :]]
