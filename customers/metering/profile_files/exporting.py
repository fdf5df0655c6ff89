"""A stored profile as `profiles.csv`, which imports back to the same values."""

from collections.abc import Iterator

import numpy as np

from common.calendar import first_hour, official_time
from customers.metering.channels import CHANNELS
from customers.metering.models import ProfileMonth
from customers.metering.series import SAME_HOUR, SCALE, Slots
from customers.models import DeliveryPoint

_ALWAYS = ("active_import", "active_export", "reactive_inductive", "reactive_capacitive", "direct_line")


def rows(point: DeliveryPoint) -> Iterator[list[str]]:
    """The header, then the intervals. `minutes` is there only if the profile has both hours and quarter-hours."""
    stored = {(each.month, each.channel): each.slots for each in ProfileMonth.objects.current().filter(point=point)}
    channels = [name for name in CHANNELS if name in _ALWAYS or any(name == channel for _, channel in stored)]
    steps = {minutes for slots in stored.values() for minutes in (15, 60) if _starts(slots, minutes).any()}
    mixed = len(steps) > 1
    yield ["ppe", "start", *channels, *["minutes"] * mixed]
    for month in sorted({month for month, _ in stored}):
        intervals: dict[tuple[int, int], list[str]] = {}
        for place, channel in enumerate(channels):
            if (slots := stored.get((month, channel))) is None:
                continue
            for minutes in steps:
                for slot in np.flatnonzero(_starts(slots, minutes)).tolist():
                    intervals.setdefault((slot, minutes), [""] * len(channels))[place] = _written(int(slots[slot]))
        for (slot, minutes), values in sorted(intervals.items()):
            start = official_time(first_hour(month) + slot // 4, slot % 4 * 15).isoformat(timespec="minutes")
            yield [point.ppe, start, *values, *[str(minutes)] * mixed]


def _starts(slots: Slots, minutes: int) -> Slots:
    return (slots >= 0) & (np.repeat(slots[1::4] == SAME_HOUR, 4) == (minutes == 60))


def _written(units: int) -> str:
    """Three decimals, and more where the value has them."""
    decimals = f"{units % SCALE:06}"
    return f"{units // SCALE}.{decimals[:3]}{decimals[3:].rstrip('0')}"
