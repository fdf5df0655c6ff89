"""Every queue of background work, and the sweeper that picks up what was dropped."""

from typing import Any

from celery import shared_task
from celery.signals import worker_ready

from billing.delivery import mailing, pacing, pdfs
from billing.delivery.ksef import work as ksef
from billing.invoices import correcting, drafting, issuing, overlapping, revising
from config import health
from customers.uploads import work as uploads

# In the order in which work flows.
QUEUES = (
    uploads.QUEUE,
    drafting.QUEUE,
    issuing.QUEUE,
    overlapping.QUEUE,
    revising.QUEUE,
    correcting.QUEUE,
    ksef.QUEUE,
    pdfs.QUEUE,
    mailing.QUEUE,
)


@shared_task
def sweep() -> None:
    health.note_sweep()
    mailing.sweep()
    for queue in QUEUES:
        # Waking a moving queue at every sweep would pile up tasks throughout a long run, ahead of other work.
        if queue.has_unclaimed() and not queue.is_moving():
            queue.wake()


@worker_ready.connect
def _sweep_at_start(**_: Any) -> None:
    sweep.delay()


def drain() -> int:
    """Does in this process all the work that is due, and that which it leads to. Returns the number of rows."""
    mailing.sweep()
    # Whoever asks for the work now has likely just mended the cause, so these do not wait out their lease.
    pdfs.failed().update(claimed_at=None)
    pacing.resume()
    total = 0
    while done := sum(queue.drain() for queue in QUEUES):
        total += done
    mailing.hang_up()
    return total
