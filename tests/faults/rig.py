"""A broker, a scheduler, two workers and a mail server around the tests' database, and the faults that befall them."""

import os
import resource
import signal
import sqlite3
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress

import pytest
from django.conf import settings
from django.db import connection
from redis import Redis, RedisError

from config.demo import servers
from config.demo.processes import Family
from tests.billing.delivery.smtp import mail_server
from tests.faults.moods import Moody
from tests.faults.wires import Proxy, Tripwire
from tests.helpers import database_url

PATIENCE, OUTAGE = 120, 1


class Rig:
    """Everything is its own, so no fault reaches a server that others use."""

    def __init__(self, stack):
        self.tripwire, self.proxy, self._mending = Tripwire(), None, []
        self._database = dict(connection.settings_dict)
        self.mailbox = stack.enter_context(mail_server(Moody()))
        environment = {
            "DJANGO_SETTINGS_MODULE": "tests.faults.settings",
            "DATA_DIR": str(settings.MEDIA_ROOT.parent),
            "DATABASE_URL": database_url(),
            "EMAIL_URL": f"smtp://127.0.0.1:{self.mailbox.port}",
            "TRIPWIRE": str(stack.enter_context(self.tripwire.serving())),
            "SWEEP_SECONDS": "0.4",
        }
        if connection.vendor == "postgresql":
            self.proxy = Proxy(self._database["HOST"], self._database["PORT"])
            port = stack.enter_context(self.proxy.serving())
            environment["DATABASE_URL"] = f"{database_url(HOST='127.0.0.1', PORT=port)}?sslmode=disable"
        self.family = stack.enter_context(Family())
        self._broker = environment["REDIS_URL"] = servers.start_broker(self.family)
        servers.start_scheduler(self.family, environment)
        servers.start_worker(self.family, environment, 2)

    def wait_until(self, condition):
        """Meanwhile it only starts dead processes again, as `./run` does."""
        deadline = time.monotonic() + PATIENCE

        def is_over():
            if time.monotonic() > deadline:
                pytest.fail(f"The run is stuck. Steps so far: {self.tripwire.steps}")
            return condition() and not any(timer.is_alive() for timer in self._mending)

        self.family.watch(until=is_over)

    def _mend_soon(self, mend):
        self._mending.append(timer := threading.Timer(OUTAGE, mend))
        timer.start()

    def _kill(self, name):
        (child,) = (each for each in self.family.children if str(each.name) == name)
        with suppress(ProcessLookupError):
            os.kill(child.process.pid, signal.SIGKILL)

    def kill_process(self, pid):
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)

    def kill_worker(self, pid):
        self._kill("The worker")
        self.kill_process(pid)

    def kill_scheduler(self, _pid):
        self._kill("The scheduler")

    def freeze_process(self, pid):
        """For longer than its lease, so that it wakes with work that another has taken over."""
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGSTOP)
        self._mending.append(timer := threading.Timer(4, _unless_gone, [os.kill, pid, signal.SIGCONT]))
        timer.start()

    def empty_broker(self, _pid):
        # One that is down comes back empty anyway.
        with suppress(RedisError), Redis.from_url(self._broker) as broker:
            broker.flushall()

    def restart_broker(self, _pid):
        self._kill("The broker")

    def drop_database(self, pid):
        """SQLite has no connection to drop, and is kept locked instead."""
        if self.proxy:
            self.proxy.is_down = True
            self.proxy.cut()
            self._mend_soon(lambda: setattr(self.proxy, "is_down", False))
        else:
            self._mending.append(holder := threading.Thread(target=self._hold_sqlite))
            holder.start()

    def _hold_sqlite(self):
        with closing(sqlite3.connect(self._database["NAME"], timeout=PATIENCE)) as other:
            other.execute("BEGIN IMMEDIATE")
            time.sleep(3 * OUTAGE)

    def lose_commit(self, pid):
        """PostgreSQL commits, and the worker never hears of it. With SQLite only a death can hide a commit."""
        if self.proxy:
            self.proxy.loses_commit = True
        else:
            self.kill_process(pid)

    def fill_disk(self, pid):
        """The process can write only the beginning of a file, be it a PDF or SQLite's."""
        unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
        _unless_gone(resource.prlimit, pid, resource.RLIMIT_FSIZE, (1000, unlimited[1]))
        self._mend_soon(lambda: _unless_gone(resource.prlimit, pid, resource.RLIMIT_FSIZE, unlimited))

    def lose_documents(self, _pid):
        """The folder of PDFs can be neither read nor written, as when a share is away."""
        if settings.MEDIA_ROOT.is_dir():
            kept = settings.MEDIA_ROOT.readlink()
            _point(settings.MEDIA_ROOT, os.devnull)
            self._mend_soon(lambda: _point(settings.MEDIA_ROOT, kept))


def _unless_gone(call, *arguments):
    with suppress(ProcessLookupError):
        call(*arguments)


def _point(link, target):
    (fresh := link.with_suffix(".new")).symlink_to(target)
    fresh.replace(link)


@contextmanager
def running():
    (share := settings.MEDIA_ROOT.with_name("share")).mkdir()
    _point(settings.MEDIA_ROOT, share)
    with ExitStack() as stack:
        yield Rig(stack)
