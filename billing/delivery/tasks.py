from celery import shared_task

from billing.delivery import mailing, pdfs


@shared_task
def make_pdfs() -> None:
    pdfs.QUEUE.step()


@shared_task
def send_mail() -> None:
    mailing.QUEUE.step()
