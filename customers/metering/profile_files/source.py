"""One table or meter read-out while it is read: where its intervals go, and what is wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from common.tables.faults import Faults
from common.text import Refusal, Text, joined, text
from customers import identifiers
from customers.importing import Options
from customers.metering.profile_files.staging import Integers, Mark, Staging, month_numbers, slots_of
from customers.metering.series import MISSING
from customers.models import DeliveryPoint


class Points:
    """The stored delivery points, by code."""

    def __init__(self) -> None:
        self._ids = dict(DeliveryPoint.objects.values_list("ppe", "pk"))
        self.codes: dict[int, str] = {}

    def id_of(self, written: str) -> int:
        code = written.removeprefix("PPE:").strip()
        if code not in self._ids:
            code = identifiers.ppe(code)
        if code not in self._ids:
            raise Refusal(text("There is no delivery point {ppe}. Import its contract first.", ppe=code))
        self.codes[self._ids[code]] = code
        return self._ids[code]


@dataclass
class Spacing:
    """What one point's stamps say about its step."""

    stamps: int = 0
    first: int = 2**62
    last: int = 0
    # The numbers of the months with a stamp off the full hour.
    fine: set[int] = field(default_factory=set)


@dataclass(kw_only=True)
class Source:
    number: int
    name: str
    options: Options
    points: Points
    staging: Staging
    # Told the share of this source that has been read.
    advance: Callable[[float], None] = lambda share: None
    faults: Faults = field(default_factory=Faults)
    # The layout is hourly, unless a stamp shows otherwise.
    hourly: bool = False
    # Some rows were of a kind that is not read.
    left_out: bool = False
    spacing: dict[int, Spacing] = field(default_factory=dict)
    # Each warning with its first row and its number of rows.
    _warnings: dict[str, tuple[Text, int, int]] = field(default_factory=dict)
    _refused: set[tuple[int, str]] = field(default_factory=set)

    def given_point(self) -> int:
        if not self.options.ppe:
            raise Refusal(text("The file names no delivery point. Give its PPE with the file (--point)."))
        return self.points.id_of(self.options.ppe.strip())

    def refuse_once(self, row: int, cause: Text) -> None:
        """For a fault of a row's stamp, which each of its channels runs into."""
        if (row, cause.wording) not in self._refused:
            self._refused.add((row, cause.wording))
            self.faults.add(row, "", cause)

    def warn(self, message: Text, row: int = 0, count: int = 1) -> None:
        _, first, before = self._warnings.get(str(message), (message, row, 0))
        self._warnings[str(message)] = message, min(first, row), before + count

    def warn_of_columns(self, titles: list[str]) -> None:
        if titles:
            self.warn(text("These columns are not read: {columns}.", columns=joined(title[:60] for title in titles)))

    def warnings(self) -> list[Text]:
        return [_with_rows(*each) for each in self._warnings.values()]

    def add(self, rows: Integers, points: Integers, places: Integers, *series: tuple[Integers | int, Integers]) -> None:
        """Stages pairs of channel numbers and values. A negative point, place or channel leaves its row out."""
        sound = (points >= 0) & (places >= 0)
        self._note_spacing(points[sound], places[sound])
        # An empty cell in the repeated hour still shows which of the two hours its neighbours are in.
        repeated = (places & Mark.TWICE) != 0
        for channel, values in series:
            channels = np.broadcast_to(channel, rows.shape)
            kept = sound & (channels >= 0) & ((values != MISSING) | repeated)
            if kept.any():
                taken = slice(None) if kept.all() else kept
                self.staging.add(self.number, *(each[taken] for each in (rows, points, places, channels, values)))

    def _note_spacing(self, points: Integers, places: Integers) -> None:
        if not len(points):
            return
        months, slots = month_numbers(places), slots_of(places)
        off_the_hour = (slots + (places & Mark.END)) & 3 != 0
        fine = (points << 12 | months)[off_the_hour]
        # Neighbouring rows are mostly of one point and month.
        for each in set(fine[np.diff(fine, prepend=-1) != 0].tolist()):
            self.spacing.setdefault(each >> 12, Spacing()).fine.add(each & 0xFFF)
        order = np.argsort(points[~off_the_hour], kind="stable")
        ids, starts, counts = np.unique(points[~off_the_hour][order], return_index=True, return_counts=True)
        if not len(ids):
            return
        # Near enough to a count of hours to tell close stamps from scattered ones.
        hours = (months * 744 + slots // 4)[~off_the_hour][order]
        spans = (ids, counts, np.minimum.reduceat(hours, starts), np.maximum.reduceat(hours, starts))
        for point, count, first, last in zip(*(each.tolist() for each in spans), strict=True):
            spacing = self.spacing.setdefault(point, Spacing())
            spacing.stamps += count
            spacing.first, spacing.last = min(spacing.first, first), max(spacing.last, last)


def _with_rows(message: Text, row: int, count: int) -> Text:
    if not row:
        return message
    if count == 1:
        return text("Row {row}: {cause}", row=str(row), cause=message)
    return text("Row {row} and {count} more: {cause}", row=str(row), count=count - 1, cause=message)
