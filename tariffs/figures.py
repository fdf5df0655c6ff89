"""Keeping the national figures. An edit supersedes, and tells billing which days it concerns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.utils import timezone

from common import doubts, locking
from common.periods import DAY, YEARS, Period, add_months
from common.text import text
from tariffs import figure_file, store, usage
from tariffs.editing import changed_meanwhile
from tariffs.figure_slips import slips
from tariffs.models import NationalFigure
from tariffs.national import INTEREST, KINDS, OCCASIONAL, Figure, National
from tariffs.signals import prices_changed

_LAST_DAY = date(YEARS[-1], 12, 31)


@dataclass(frozen=True)
class Gap:
    kind: str
    first: date
    last: date | None


def lock() -> None:
    """A new figure has no row to lock, and must not overlap one that a colleague is adding."""
    locking.take_turn("national figures")


@transaction.atomic
def record(figure: NationalFigure, *, user: str) -> None:
    lock()
    old, new = _stored(figure).plain() if figure.pk else None, figure.plain()
    figure.save_as_successor(user)
    if old is None or (old.kind, old.days, old.value) != (new.kind, new.days, new.value):
        _ask_about_slips([new])
    if old:
        _ask_about_lost_days(old)
    _announce([new, old] if old else [new])


@transaction.atomic
def enter(figures: Sequence[Figure], *, user: str, overwrite: bool = False) -> None:
    """Stores several figures at once. With `overwrite`, stored ones give way, and keep their other days."""
    lock()
    before = store.national()
    for figure in figures:
        row = NationalFigure.of(figure)
        for old in row.overlapping():
            if not overwrite:
                raise changed_meanwhile()
            NationalFigure.objects.filter(pk=old.pk).supersede()
            for rest in old.plain().outside([figure.days]):
                NationalFigure.of(rest).save_as_successor(user)
        row.save_as_successor(user)
    _ask_about_slips([figure for figure in figures if not before.holds(figure)])
    _announce(figures)


@transaction.atomic
def confirm(figures: Iterable[NationalFigure], *, user: str) -> int:
    waiting = [figure for figure in figures if not figure.confirmed and not figure.superseded_at]
    for figure in waiting:
        figure.confirmed = True
        record(figure, user=user)
    return len(waiting)


@transaction.atomic
def withdraw(figure: NationalFigure) -> None:
    lock()
    stored = _stored(figure)
    NationalFigure.objects.filter(pk=stored.pk).supersede()
    _ask_about_lost_days(stored.plain())
    _announce([stored.plain()])


def exported() -> str:
    return figure_file.write(row.plain() for row in NationalFigure.objects.current())


def gaps(today: date, *, occasional: bool = False) -> list[Gap]:
    """What this month and the next will need and not find. `occasional` adds the reference price and interest."""
    return _gaps_within(_soon(today), occasional)


def coming_year(today: date) -> int:
    return _soon(today).last.year


def gaps_of_year(year: int, today: date) -> list[Gap]:
    """Every figure that a year lacks. The coming year also takes in what this month lacks."""
    first = date(year, 1, 1)
    start = min(first, _soon(today).start) if year == coming_year(today) else first
    return _gaps_within(Period(start, date(year + 1, 1, 1)), occasional=True)


def _soon(today: date) -> Period:
    month = today.replace(day=1)
    return Period(month, add_months(month, 2))


def _gaps_within(days: Period, occasional: bool) -> list[Gap]:
    national = store.national()
    found: dict[Gap, None] = {}
    for part in days.split([*national.edges, *(month.start for month in days.by_month())]):
        kinds = national.missing(part.start)
        kinds += [kind for kind in OCCASIONAL if occasional and not national.find(kind, part.start)]
        found |= dict.fromkeys(_gap(national, kind, part.start) for kind in kinds)
    return sorted(found, key=lambda gap: list(KINDS).index(gap.kind))


def _gap(national: National, kind: str, day: date) -> Gap:
    """The days to propose: those for which the law sets such a figure, less the days that have one."""
    term, earlier, later = _term(kind, day), national.before(kind, day), national.after(kind, day)
    first = max(term.start, KINDS[kind].needed_from or date.min, earlier.days.stop if earlier else date.min)
    ends = [later.first - DAY] if later else []
    if KINDS[kind].dated:
        ends.append(term.last)
    elif earlier:
        first = earlier.days.stop
    return Gap(kind, first, min(ends, default=None))


def _term(kind: str, day: date) -> Period:
    if kind in INTEREST:
        first, months = date(day.year, 1 if day.month <= 6 else 7, 1), 6
    elif kind == "reference_price":
        first, months = date(day.year - (day.month < 4), 4, 1), 12
    else:
        first, months = date(day.year, 1, 1), 12
    return Period(first, add_months(first, months))


def _stored(figure: NationalFigure) -> NationalFigure:
    stored = NationalFigure.objects.current().select_for_update().filter(pk=figure.pk).first()
    if stored is None:
        raise changed_meanwhile()
    return stored


def _ask_about_slips(figures: Sequence[Figure]) -> None:
    national, today = store.national(), timezone.localdate()
    for figure in figures:
        for slip in slips(figure, national, today):
            doubts.ask(slip)


def _ask_about_lost_days(old: Figure) -> None:
    """Issued invoices have their own question, so this one is about the days still to be billed."""
    national = store.national()
    lost = [days for days in old.days.split(national.edges) if old.kind in national.missing(days.start)]
    parked = [(met, use) for use in (usage.uses() if lost else ()) for days in lost if (met := days & use.unbilled)]
    if parked:
        question = text(
            "“{name}” will be missing from {day}. Contracts that are parked if they need it: {contracts}.",
            name=KINDS[old.kind].name,
            day=min(days.start for days, _ in parked),
            contracts=usage.counted(number for _, use in parked for number in use.contracts),
        )
        doubts.ask(question)


def _announce(versions: Sequence[Figure]) -> None:
    if billed := [each for each in versions if each.kind not in INTEREST]:
        days = Period.through(min(each.first for each in billed), max(each.last or _LAST_DAY for each in billed))
        prices_changed.send(None, days=days)
