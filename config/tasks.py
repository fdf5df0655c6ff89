"""Every queue of background work, and the sweeper that picks up what was dropped."""

from typing import Any

from celery import shared_task
from celery.signals import worker_ready

from billing.delivery import mailing, pdfs
from billing.invoices import drafting, issuing

# In the order in which work flows.
QUEUES = (drafting.QUEUE, issuing.QUEUE, pdfs.QUEUE, mailing.QUEUE)


@shared_task
def sweep() -> None:
    mailing.sweep()
    for queue in QUEUES:
        if queue.unclaimed().exists():
            queue.wake()


@worker_ready.connect
def _sweep_at_start(**_: Any) -> None:
    sweep.delay()


def drain() -> int:
    """Does in this process all the work that is due, and that which it leads to. Returns the number of rows."""
    mailing.sweep()
    total = 0
    while done := sum(queue.drain() for queue in QUEUES):
        total += done
    return total
