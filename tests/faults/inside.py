"""Loaded by the workers of these tests. Their waits and batches are short, and they report each step to a tripwire."""

import os
import socket
from datetime import timedelta
from importlib import import_module

from celery.signals import task_postrun, task_prerun, worker_init
from django.apps import AppConfig
from django.db import connection

BATCH = 3


class Inside(AppConfig):
    name = "tests.faults"

    def ready(self):
        from billing.delivery import mailing, pacing
        from common import work
        from config import tasks

        work.MOVING = timedelta(seconds=0.5)
        mailing.STALE = timedelta(seconds=3)
        mailing.BACK_OFF = (timedelta(seconds=0.3),) * 100
        pacing.PAUSES = (timedelta(seconds=0.3),)
        for queue in tasks.QUEUES:
            vars(queue).update(batch=BATCH, lease=timedelta(seconds=2))
        worker_init.connect(_preload)
        task_prerun.connect(_begin)
        task_postrun.connect(_end)


def _preload(**_):
    """So that each process that replaces a killed one need not."""
    import_module("billing.delivery.paper.invoice")


def _begin(task, **_):
    def report():
        with socket.create_connection(("127.0.0.1", int(os.environ["TRIPWIRE"]))) as wire:
            wire.sendall(f"{task.name.rpartition('.')[2]} {os.getpid()}\n".encode())
            wire.recv(1)

    busy = False

    def step(execute, sql, *rest):
        """A task that finds nothing to do only reads, and has no steps."""
        nonlocal busy
        if busy:
            report()
        result = execute(sql, *rest)
        if busy := busy or sql.startswith("UPDATE"):
            report()
        return result

    connection.execute_wrappers.append(step)


def _end(**_):
    connection.execute_wrappers.clear()
