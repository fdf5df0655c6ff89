from celery import shared_task

from billing.delivery.ksef import work


@shared_task
def send_to_ksef() -> None:
    work.QUEUE.step()
