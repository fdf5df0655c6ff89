"""Changes that overlap with issuing, on PostgreSQL.

A change has the invoices that it bears on rated again, but it cannot see those that are being issued at that moment,
and they cannot see it. So each change leaves a row. Once it is committed and the issuing under way has ended, the
change is announced once more if anything was issued meanwhile. Nobody waits for a lock while holding another, so this
cannot deadlock. On SQLite there is one writer at a time, and nothing overlaps.
"""

from datetime import date
from functools import partial
from typing import Any

from django.db import connection, transaction

from billing.invoices import numbering
from billing.invoices.models import Document, RecentChange
from common.periods import Period
from common.work import Queue
from customers.signals import data_changed
from tariffs.signals import prices_changed


def note(sender: Any, points: dict[int, date] | None = None, days: Period | None = None, **_: Any) -> None:
    """Listens to both signals, ahead of those who look for invoices."""
    if sender is RecentChange or connection.vendor != "postgresql" or not (points or days):
        return
    change = RecentChange.objects.create(
        points={point: day.isoformat() for point, day in (points or {}).items()},
        start=days.start if days else None,
        stop=days.stop if days else None,
        last_document=_last_document(),
    )
    # If this process dies first, the sweeper finds the row.
    transaction.on_commit(partial(look_again, [change.pk]), robust=True)


def _last_document() -> int:
    """Documents are stored under one lock, so their ids are committed in order."""
    return Document.objects.order_by("-pk").values_list("pk", flat=True).first() or 0


def look_again(ids: list[int]) -> None:
    with transaction.atomic():
        numbering.lock()
    latest = _last_document()
    for pk in ids:
        with transaction.atomic():
            if change := RecentChange.objects.select_for_update().filter(pk=pk).first():
                if change.last_document < latest:
                    _announce(change)
                change.delete()


def _announce(change: RecentChange) -> None:
    if change.points:
        points = {int(point): date.fromisoformat(day) for point, day in change.points.items()}
        data_changed.send(RecentChange, points=points)
    if change.start and change.stop:
        prices_changed.send(RecentChange, days=Period(change.start, change.stop))


QUEUE = Queue("billing.invoices.tasks.look_again", lambda: RecentChange.objects.all(), look_again, 20)
