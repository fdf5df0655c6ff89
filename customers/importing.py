"""What every importer offers. Files are read into a plan, which can be previewed and then stored whole."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Protocol

from common import doubts
from common.periods import Period
from common.text import Refusal, Text, joined, text

# A preview names this many conflicts, and counts the rest.
CONFLICTS_SHOWN = 50
WARNINGS_SHOWN = 100
DOUBTS_SHOWN = 50
# Which day a reading stamped at midnight closes.
DAY_BEFORE, SAME_DAY = "day-before", "same-day"


@dataclass(frozen=True)
class File:
    # As the user knows it, for messages.
    name: str
    path: Path


@dataclass(frozen=True, kw_only=True)
class Options:
    # For files that name no delivery point.
    ppe: str = ""
    # The id of a saved column mapping to read with. Without one, the content decides.
    mapping: int | None = None
    # `DAY_BEFORE` or `SAME_DAY`. Without it, the same day is taken and the preview says that it is in doubt.
    midnight: str = ""
    # Told the percentage read so far.
    progress: Callable[[int], None] = lambda percent: None


@dataclass(frozen=True, kw_only=True)
class Stamp:
    """Who stores a plan, and under which upload."""

    user: str = ""
    source: int | None = None


@dataclass(kw_only=True)
class Preview:
    layouts: list[Text] = field(default_factory=list)
    # For each delivery point's id, the first day whose billing the new or changed values bear on.
    touched: dict[int, date] = field(default_factory=dict)
    points: int = 0
    days: Period | None = None
    totals: list[Text] = field(default_factory=list)
    new: int = 0
    unchanged: int = 0
    # Values that differ from stored ones.
    conflicting: int = 0
    conflicts: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    unlisted_warnings: int = 0
    # Values that are hard to believe. A screen stores them only after a tick.
    doubtful: int = 0
    doubts: list[Text] = field(default_factory=list)
    # The date of the first reading stamped at midnight, while nobody has said which day it closes.
    midnight: date | None = None

    def touch(self, point: int, day: date) -> None:
        self.touched[point] = min(day, self.touched.get(point, day))

    def cover(self, first: date, last: date) -> None:
        days = Period.through(first, last)
        known = self.days or days
        self.days = Period(min(known.start, days.start), max(known.stop, days.stop))

    def conflict(self, what: Text) -> None:
        """Lists a difference. The importer counts it, since one row may differ in several ways."""
        if len(self.conflicts) < CONFLICTS_SHOWN:
            self.conflicts.append(what)

    def warn(self, what: Text) -> None:
        if len(self.warnings) < WARNINGS_SHOWN:
            self.warnings.append(what)
        else:
            self.unlisted_warnings += 1

    def doubt(self, what: Callable[[], Text]) -> None:
        """Counts a doubt. It is put into words only if it is listed, since a file may be wrong in every row."""
        self.doubtful += 1
        if len(self.doubts) < DOUBTS_SHOWN:
            self.doubts.append(what())

    def refusal_of_conflicts(self) -> Refusal:
        advice = text(
            "Values that differ from stored ones: {count}. Nothing was stored. "
            "To replace them, tick the box in the preview or add --replace.",
            count=self.conflicting,
        )
        return Refusal(*self.conflicts, advice)


def noting(file: File, warn: Callable[[Text], None], *, named: bool) -> AbstractContextManager[None]:
    """While a file's table is read, what it says of the rows that it leaves out goes to `warn`."""
    return doubts.warning(lambda note: warn(joined([file.name, note], ": ") if named else note))


class Plan(Protocol):
    def preview(self) -> Preview:
        """Compares with what is stored, and writes nothing."""

    def store(self, stamp: Stamp, *, replace: bool) -> Preview:
        """Compares again and stores, in one transaction. Without `replace`, a conflict refuses all of it."""

    def close(self) -> None:
        """Removes the plan's temporary files."""
