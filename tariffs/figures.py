"""Keeping the national figures. An edit supersedes, and tells billing which days it concerns."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from common.periods import DAY, YEARS, Period, add_months
from tariffs import store
from tariffs.editing import changed_meanwhile
from tariffs.models import NationalFigure
from tariffs.national import INTEREST, KINDS
from tariffs.signals import prices_changed

_LAST_DAY = date(YEARS[-1], 12, 31)


@dataclass(frozen=True)
class Gap:
    kind: str
    first: date
    last: date | None


@transaction.atomic
def record(figure: NationalFigure, *, user: str) -> None:
    versions = [figure, _stored(figure)] if figure.pk else [figure]
    figure.save_as_successor(user)
    _announce(versions)


@transaction.atomic
def confirm(figures: Iterable[NationalFigure], *, user: str) -> int:
    waiting = [figure for figure in figures if not figure.confirmed and not figure.superseded_at]
    for figure in waiting:
        figure.confirmed = True
        record(figure, user=user)
    return len(waiting)


@transaction.atomic
def withdraw(figure: NationalFigure) -> None:
    NationalFigure.objects.filter(pk=_stored(figure).pk).supersede()
    _announce([figure])


def gaps(today: date) -> list[Gap]:
    """What billing will need in this month and the next and not find, with the days to propose for it."""
    month = today.replace(day=1)
    national = store.national()
    found: dict[Gap, None] = {}
    for part in Period(month, add_months(month, 2)).split(national.edges):
        found |= dict.fromkeys(_gap(kind, part.start) for kind in national.missing(part.start))
    return list(found)


def _gap(kind: str, day: date) -> Gap:
    entered = NationalFigure.objects.current().filter(kind=kind)
    earlier = entered.filter(first__lt=day).order_by("-first").first()
    later = entered.filter(first__gt=day).order_by("first").first()
    first = max(date(day.year, 1, 1), earlier.last + DAY if earlier and earlier.last else date.min)
    ends = [later.first - DAY] if later else []
    if KINDS[kind].unit.startswith("zł"):
        ends.append(date(day.year, 12, 31))
    return Gap(kind, first, min(ends, default=None))


def _stored(figure: NationalFigure) -> NationalFigure:
    stored = NationalFigure.objects.current().select_for_update().filter(pk=figure.pk).first()
    if stored is None:
        raise changed_meanwhile()
    return stored


def _announce(versions: list[NationalFigure]) -> None:
    if all(each.kind in INTEREST for each in versions):
        return
    days = Period.through(min(each.first for each in versions), max(each.last or _LAST_DAY for each in versions))
    prices_changed.send(None, days=days)
