"""Background work. The database is the truth: work to do is a row with a state, and the broker only wakes workers."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Any, TypeVar

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

log = logging.getLogger(__name__)
T = TypeVar("T")

# After this long, work that a worker claimed and never finished is offered again.
LEASE = timedelta(minutes=2)


def wake(task: str) -> None:
    """Queues a task once the transaction commits. If the broker is away, the sweeper makes up for it."""

    def send() -> None:
        # Imported here because they are slow to load, and most commands queue nothing.
        from kombu.exceptions import OperationalError
        from redis import RedisError

        app = import_string(settings.WORK_APP)
        try:
            with app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
                app.send_task(task, connection=broker, retry=False, ignore_result=True)
        except (OperationalError, RedisError, OSError) as error:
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

    def wake(self) -> None:
        wake(self.task)

    def unclaimed(self) -> "models.QuerySet[Any]":
        return self.waiting().filter(models.Q(claimed_at=None) | models.Q(claimed_at__lt=timezone.now() - self.lease))

    def claim(self) -> list[int]:
        if not self.unclaimed().exists():
            return []
        with transaction.atomic():
            rows = self.unclaimed().select_for_update(skip_locked=True, of=["self"])
            ids = list(rows.order_by("pk").values_list("pk", flat=True)[: self.batch])
            rows.model.objects.filter(pk__in=ids).update(claimed_at=timezone.now())
        return ids

    def step(self) -> None:
        """One short task's worth. The next task is queued first, so that idle workers join in."""
        ids = self.claim()
        if len(ids) == self.batch:
            self.wake()
        if ids:
            self.do(ids)

    def drain(self) -> int:
        """Does all unclaimed work in this process, and returns the number of rows."""
        done = 0
        while ids := self.claim():
            self.do(ids)
            done += len(ids)
        return done


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
