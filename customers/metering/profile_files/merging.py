"""New values of a month laid over older ones, where either may be hourly or quarter-hourly."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from common.numbers import trimmed
from customers.metering import series
from customers.metering.series import MISSING, SAME_HOUR, Slots


@dataclass(frozen=True)
class Merged:
    slots: Slots
    # Counts of the incoming values.
    new: int
    unchanged: int
    # The slots of the incoming values that contradict older ones.
    conflicts: Slots
    first_change: int | None


def merge(old: Slots | None, incoming: Slots) -> Merged:
    given = incoming >= 0
    if old is None:
        return Merged(incoming, int(np.count_nonzero(given)), 0, incoming[:0], int(given.argmax()))
    slots = np.where(incoming == MISSING, old, incoming)
    differing = given & (old >= 0) & (old != incoming)
    same = given & (old == incoming)
    was, now = old.reshape(-1, 4), incoming.reshape(-1, 4)
    other_step = (was[:, 1] == SAME_HOUR) != (now[:, 1] == SAME_HOUR)
    if other_step.any():
        other_step &= (was >= 0).any(axis=1) & (now >= 0).any(axis=1)
        whole = (was != MISSING).all(axis=1) & (now != MISSING).all(axis=1)
        agrees = whole & (series.hourly(old) == series.hourly(incoming))
        # An hour that only sums up stored quarter-hours adds nothing to them.
        kept = np.repeat(agrees & (now[:, 1] == SAME_HOUR), 4)
        affected = np.repeat(other_step, 4)
        slots = np.where(affected, np.where(kept, old, incoming), slots)
        differing = np.where(affected, given & ~np.repeat(agrees, 4), differing)
        same = np.where(affected, given & kept, same)
    changes, conflicts, unchanged = np.flatnonzero(slots != old), np.flatnonzero(differing), np.count_nonzero(same)
    new = np.count_nonzero(given) - unchanged - len(conflicts)
    return Merged(slots, int(new), int(unchanged), conflicts, int(changes[0]) if len(changes) else None)


def amount(units: int) -> Decimal:
    return trimmed(Fraction(int(units), series.SCALE))


def both_values(old: Slots, incoming: Slots, slot: int) -> tuple[Decimal, Decimal]:
    """What each side has in a slot, or in its hour if either side is hourly there."""
    hour = slice(slot // 4 * 4, slot // 4 * 4 + 4)
    span = hour if SAME_HOUR in (old[hour][1], incoming[hour][1]) else slice(slot, slot + 1)
    return trimmed(series.kwh(old[span])), trimmed(series.kwh(incoming[span]))
