"""Loading a file of national figures over those that are stored."""

from dataclasses import dataclass, replace

from django.db import transaction

from common.text import Refusal, Text, text
from tariffs import consistency, figure_file, figures
from tariffs.models import NationalFigure
from tariffs.national import KINDS, Figure


@dataclass(frozen=True)
class Imported:
    stored: int
    unchanged: int

    @property
    def summary(self) -> Text:
        return text(
            "Figures stored: {stored}. Already there: {unchanged}.", stored=self.stored, unchanged=self.unchanged
        )


@transaction.atomic
def import_file(data: bytes, *, name: str, overwrite: bool = False, user: str = "") -> Imported:
    """A figure that names no source takes the file's `name`. Days that the file does not mention stay as they are."""
    listed = figure_file.read(data)
    figures.lock()
    stored = [row.plain() for row in NationalFigure.objects.current()]
    fresh: list[Figure] = []
    conflicts, unchanged = [], 0
    for index, figure in enumerate(listed):
        met = [each for each in stored if each.kind == figure.kind and each.days & figure.days]
        if not overwrite and (other := next((each for each in met if each.value != figure.value), None)):
            conflicts.append(consistency.at(figure_file.place(index, "value"), _conflict(figure, other)))
            continue
        source = figure.source or next((each.source for each in met if each.value == figure.value), name[:200])
        news = _news(replace(figure, source=source), met, overwrite)
        fresh += news
        unchanged += not news
    if conflicts:
        raise Refusal(*conflicts[: consistency.MOST_FAULTS])
    figures.enter(fresh, user=user, overwrite=True)
    return Imported(len(listed) - unchanged, unchanged)


def _news(figure: Figure, met: list[Figure], overwrite: bool) -> list[Figure]:
    """What the figure adds to the stored ones that share days with it."""
    if [replace(each, row=None) for each in met] == [figure]:
        return []
    same_days = [each.days for each in met] == [figure.days]
    confirms = figure.confirmed and not all(each.confirmed for each in met)
    # A file that is less sure than the operator does not take back their confirmation.
    doubts = not figure.confirmed and any(each.confirmed for each in met)
    if overwrite or confirms or (same_days and not doubts):
        return [figure]
    return figure.outside(each.days for each in met)


def _conflict(figure: Figure, stored: Figure) -> Text:
    return text(
        "{name} on {day} is stored as {stored}, but the file has {value}. To take the file's, use --replace, or tick "
        "the box on the screen.",
        name=KINDS[figure.kind].name,
        day=max(figure.first, stored.first),
        stored=stored.value,
        value=figure.value,
    )
