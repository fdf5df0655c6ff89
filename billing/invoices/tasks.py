from celery import shared_task

from billing.invoices import drafting, issuing


@shared_task
def draft() -> None:
    drafting.QUEUE.step()


@shared_task
def issue() -> None:
    issuing.QUEUE.step()
