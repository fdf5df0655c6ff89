"""Background work. The database is the truth: work to do is a row with a state, and the broker only wakes workers."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Any, TypeVar

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, models, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

log = logging.getLogger(__name__)
T = TypeVar("T")

# After this long, work that a worker claimed and never finished is offered again.
LEASE = timedelta(minutes=2)
# A queue with a claim this fresh is moving, and queues its own next task.
MOVING = timedelta(seconds=10)
# The database is away, busy or full. That says nothing against the row in hand, which waits for its next turn.
OUTAGES = (OperationalError, InterfaceError)
# Fewer changed rows than this cannot mislead the planner into anything slow.
_MANY = 1000


def wake(task: str) -> None:
    """Queues a task once the transaction commits. If the broker is away, the sweeper makes up for it."""

    def send() -> None:
        # Imported here because they are slow to load, and most commands queue nothing.
        from kombu.exceptions import KombuError
        from redis import RedisError

        app = import_string(settings.WORK_APP)
        try:
            with app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
                app.send_task(task, connection=broker, retry=False, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log.warning("Could not queue %s: %s", task, error)

    if settings.CELERY_BROKER_URL:
        transaction.on_commit(send)


@dataclass(frozen=True)
class Queue:
    """Rows that wait for a task. Their model has a `claimed_at`, and `do` must bear running twice."""

    task: str
    waiting: Callable[[], "models.QuerySet[Any]"]
    do: Callable[[list[int]], None]
    batch: int
    lease: timedelta = LEASE
    # `do` holds a lock throughout, so a second worker would only wait for it, and is better off with other work.
    alone: bool = False

    def wake(self) -> None:
        wake(self.task)

    def unclaimed(self) -> "models.QuerySet[Any]":
        return self.waiting().filter(models.Q(claimed_at=None) | models.Q(claimed_at__lt=timezone.now() - self.lease))

    def has_unclaimed(self) -> bool:
        # In order, it is read from the index of waiting rows, and not by a scan past all the finished ones.
        return bool(self.unclaimed().order_by("pk").values_list("pk")[:1])

    def is_moving(self) -> bool:
        return self.waiting().filter(claimed_at__gt=timezone.now() - MOVING).exists()

    def claim(self) -> list[int]:
        if not self.has_unclaimed():
            return []
        with transaction.atomic():
            rows = self.unclaimed().select_for_update(skip_locked=True, of=["self"])
            ids = list(rows.order_by("pk").values_list("pk", flat=True)[: self.batch])
            rows.model.objects.filter(pk__in=ids).update(claimed_at=timezone.now())
        return ids

    def step(self) -> None:
        """One short task's worth. Unless it works alone, the next task is queued first, for idle workers."""
        if self.alone and self.is_moving():
            return
        ids = self.claim()
        if len(ids) == self.batch and not self.alone:
            self.wake()
        if ids:
            self.do(ids)
            if self.alone:
                self.wake()

    def drain(self) -> int:
        """Does all unclaimed work in this process, and returns the number of rows."""
        done = 0
        while ids := self.claim():
            self.do(ids)
            done += len(ids)
        return done


def recount(model: type[models.Model], changed: int) -> None:
    """Tells PostgreSQL's planner, after the commit, that many rows have begun to wait.

    Until it finds out by itself, it takes them for a handful, and reads them all for each batch.
    """

    def analyse() -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {connection.ops.quote_name(model._meta.db_table)}")

    if changed >= _MANY and connection.vendor == "postgresql":
        transaction.on_commit(analyse, robust=True)


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
