"""A reading stamped 0:00 is the state at the end of the day before, unless the time only pads a date."""

import re
from datetime import date

from common.periods import DAY
from common.tables import cells
from common.tables.sources import Place, Sources
from common.tables.table import Column
from common.text import Text, text
from customers.importing import DAY_BEFORE, Preview

# Only looked at, so it is in no template.
TIME = Column("time", "Godzina|Godzina odczytu|Czas|Czas odczytu|reading time", incidental=True)
_FIRST_HOUR = re.compile(r"0?0(:\d\d){1,2}( ?AM)?|12(:\d\d){1,2} ?AM", re.IGNORECASE)


class Midnights:
    def __init__(self, sources: Sources, choice: str) -> None:
        self._sources, self._choice = sources, choice
        self._count = 0
        self._first: tuple[Place, date] | None = None

    def day(self, place: Place, written: date, time: str | None = None) -> date:
        """The day that a reading closes."""
        day = date.fromordinal(written.toordinal())
        if not (_FIRST_HOUR.fullmatch(time) if time else isinstance(written, cells.Midnight)):
            return day
        self._count += 1
        self._first = self._first or (place, day)
        return day - DAY if self._choice == DAY_BEFORE else day

    def unsettled(self) -> list[Text]:
        """The warning for whoever has not said what midnight means."""
        if self._first is None or self._choice:
            return []
        place, day = self._first
        warning = text(
            "Readings stamped at midnight: {count}. That of {day} is taken as the end of that day, but it may close "
            "{eve}. Say which in the import's settings, or with --midnight day-before or --midnight same-day.",
            count=self._count,
            day=day,
            eve=day - DAY,
        )
        return [self._sources.at(place, warning)]

    def tell(self, preview: Preview) -> None:
        if self._first is None:
            return
        if not self._choice:
            preview.midnight = self._first[1]
            preview.warnings[:0] = self.unsettled()
        elif self._choice == DAY_BEFORE:
            preview.totals.append(text("Readings at midnight that close the day before: {count}", count=self._count))
        else:
            preview.totals.append(text("Readings at midnight that close their own day: {count}", count=self._count))
