"""Whether values stand for 15 or 60 minutes. Quarter-hours with gaps must never pass for hours."""

import numpy as np

from common.text import text
from customers.metering.models import ProfileMonth
from customers.metering.profile_files import stamps
from customers.metering.profile_files.clock_change import Unclear
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import Integers, Key
from customers.metering.series import SAME_HOUR

# This many hours in a row with a value on the hour alone are no accident of gaps.
_TELLING = 6
_DAY = 23


def is_hourly(source: Source, key: Key, month_number: int, slots: Integers, rows: Integers) -> bool:
    """For intervals whose length is not stated. A slot on the full hour is a multiple of four."""
    spacing = source.spacing[key.point]
    if not spacing.fine and source.hourly:
        return True
    hour, length = _longest_run(slots)
    if not spacing.fine:
        return length >= _TELLING or _few_are_hourly(source, key, slots, length)
    ppe = source.points.codes[key.point]
    if month_number not in spacing.fine and length >= _DAY:
        month = f"{key.month:%Y-%m}"
        source.warn(text("{ppe}: {month} is read as hourly, and other months as quarter-hourly.", ppe=ppe, month=month))
        return True
    if length >= _TELLING:
        raise Unclear(
            rows[np.argmax(slots == hour * 4)],
            text(
                "{ppe} has quarter-hourly rows, but from {time} there are {count} hours with one value each. They may "
                "be whole hours, or quarter-hours with gaps. Put them in a file of their own if they are hours, or "
                "add a column “minutes” with 15 or 60.",
                ppe=ppe,
                time=stamps.written(key.month, hour * 4),
                count=length,
            ),
        )
    return False


def _longest_run(slots: Integers) -> tuple[int, int]:
    """The first hour and the length of the longest run of hours that have a value on the hour only."""
    present = np.zeros(748 * 4, dtype=np.uint8)
    present[slots + 4] = 1
    lone = present.view("<u4") == 1
    edges = np.flatnonzero(lone[1:] != lone[:-1])
    if not len(edges):
        return 0, 0
    lengths = edges[1::2] - edges[::2]
    return int(edges[2 * lengths.argmax()]), int(lengths.max())


def _few_are_hourly(source: Source, key: Key, slots: Integers, run: int) -> bool:
    """A few stamps on the hour may mend a stored profile, and then they have its step."""
    spacing = source.spacing[key.point]
    close = spacing.stamps > 1 and spacing.last - spacing.first < 2 * spacing.stamps
    if close and spacing.stamps > _DAY:
        return True
    stored = ProfileMonth.objects.current().filter(point=key.point, channel=key.channel, month=key.month).first()
    if stored is not None:
        hours = stored.slots.reshape(-1, 4)
        for part in (hours[slots // 4], hours):
            hourly, fine = (part[:, 1] == SAME_HOUR).any(), (part[:, 1:] >= 0).any()
            if hourly != fine:
                return bool(hourly)
    if close or run > 1:
        return True
    source.warn(
        text(
            "The stamps are too few to show their step, and are read as quarter-hours. "
            "If they are hours, add a column “minutes” with 60."
        ),
    )
    return False
