from celery import shared_task

from billing.invoices import correcting, drafting, issuing, overlapping, revising


@shared_task
def draft() -> None:
    drafting.QUEUE.step()


@shared_task
def issue() -> None:
    issuing.QUEUE.step()


@shared_task
def revise() -> None:
    revising.QUEUE.step()


@shared_task
def correct() -> None:
    correcting.QUEUE.step()


@shared_task
def look_again() -> None:
    overlapping.QUEUE.step()
