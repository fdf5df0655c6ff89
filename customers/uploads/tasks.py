from celery import shared_task

from customers.uploads.work import QUEUE


@shared_task
def read_uploads() -> None:
    QUEUE.step()
