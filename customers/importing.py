"""What every importer offers. Files are read into a plan, which can be previewed and then stored whole."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Protocol

from common.periods import Period
from common.text import Text

# A preview names this many conflicts, and counts the rest.
CONFLICTS_SHOWN = 50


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


class Plan(Protocol):
    def preview(self) -> Preview:
        """Compares with what is stored, and writes nothing."""

    def store(self, stamp: Stamp, *, replace: bool) -> Preview:
        """Compares again and stores, in one transaction. Without `replace`, a conflict refuses all of it."""

    def close(self) -> None:
        """Removes the plan's temporary files."""
