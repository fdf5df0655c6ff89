import os
from typing import Any

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("taryfikator")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@setup_logging.connect
def _leave_logging_to_django(**_: Any) -> None:
    """Without a receiver here, Celery puts a level of its own in place of LOG_LEVEL."""
