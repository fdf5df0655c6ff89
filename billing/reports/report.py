"""What a report is made of. The same tables go to the screen and to files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

from django.db.models import QuerySet

from common.display import say
from common.periods import Period, add_months, parse_month
from common.tables import writing
from common.text import Refusal, Text, text

MOST_MONTHS = 120


@dataclass(frozen=True)
class Figure:
    """A number that leads to what it is the sum of. Only a screen asks for the address."""

    value: Decimal
    url: Callable[[], str]


@dataclass(frozen=True)
class Link:
    value: str
    url: Callable[[], str]


Cell: TypeAlias = writing.Cell | Text | Figure | Link
Row: TypeAlias = Sequence[Cell]


@dataclass(frozen=True)
class Listing:
    """A row for each record, fetched a page at a time."""

    records: "QuerySet[Any]"
    row: Callable[[Any], Row]

    def count(self) -> int:
        return self.records.count()

    def __getitem__(self, part: slice) -> list[Row]:
        return [self.row(record) for record in self.records[part]]

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, self.records.iterator(2000))


@dataclass(frozen=True)
class Table:
    name: str
    title: Text
    head: Sequence[Text | str]
    rows: Iterable[Row]
    # Shown under the rows. Files leave it out, so that a column can be summed or imported as it is.
    total: Row = ()
    note: Text | None = None
    file_only: bool = False
    # The places of columns for which only a file has room.
    off_screen: Sequence[int] = ()

    def written(self) -> tuple[list[str], writing.Rows]:
        return list(map(say, self.head)), (list(map(_plain, row)) for row in self.rows)


@dataclass(frozen=True)
class Report:
    tables: Sequence[Table]
    # How the figures are arrived at.
    method: Sequence[Text]
    warnings: Sequence[Text] = field(default_factory=list)


def _plain(cell: Cell) -> writing.Cell:
    if isinstance(cell, Figure | Link):
        return cell.value
    return say(cell) if isinstance(cell, Text) else cell


def months_between(first: date, last: date) -> Period:
    if last < first:
        raise Refusal(text("The last month is before the first."))
    if last >= add_months(first, MOST_MONTHS):
        raise Refusal(text("A report covers at most {count} months.", count=MOST_MONTHS))
    return Period(first, add_months(last, 1))


def spell_month(month: date) -> str:
    return f"{month:%Y-%m}"


def spell_months(months: Period, between: str = "..") -> str:
    return between.join(dict.fromkeys(map(spell_month, (months.start, months.last))))


def read_months(written: str) -> Period:
    first, _, last = written.partition("..")
    return months_between(parse_month(first), parse_month(last or first))
