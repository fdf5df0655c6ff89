import fcntl
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connections

from common import commands
from common.text import Refusal, text
from config import installing
from config.demo import data, first_user, servers
from config.demo.processes import Family

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Command(commands.Command):
    help = "Prepares a demonstration on first use, and serves it with its workers on 127.0.0.1:$PORT."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--prepare-only", action="store_true", help="prepare the database, and serve nothing")

    def handle(self, *, prepare_only: bool, **_: Any) -> None:
        if prepare_only:
            with _alone():
                self._tell_user(self._prepare())
            return
        for number in _STOP_SIGNALS:
            # Under nohup, a closed terminal is no reason to stop.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _interrupt)
        with suppress(KeyboardInterrupt):
            self._serve()

    def _prepare(self) -> str | None:
        installing.install()
        if month := data.build():
            self.tell(text("The demonstration is prepared. The month to bill is {month}.", month=f"{month:%Y-%m}"))
        return first_user.password()

    def _serve(self) -> None:
        with servers.reserve_port(os.environ.get("PORT") or "8000") as port, _alone(), Family() as family:
            password = self._prepare()
            connections.close_all()
            environment = {"REDIS_URL": settings.CELERY_BROKER_URL or servers.start_broker(family)}
            address = servers.start_web(family, environment, port)
            # Only now, so that its backlog of PDFs does not hold up the first page.
            servers.start_worker(family, environment)
            self.tell(text("Taryfikator is running at {address}", address=address))
            self._tell_user(password)
            self.tell(text("Ctrl-C stops it."))
            self.stdout.flush()
            family.watch()

    def _tell_user(self, password: str | None) -> None:
        if password:
            self.tell(text("User: {name}", name=first_user.NAME))
            self.tell(text("Password: {password}", password=password))


def _interrupt(*_: Any) -> None:
    """Only the first signal counts, so that a second cannot cut the stopping short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


@contextmanager
def _alone() -> Iterator[None]:
    with (settings.DATA_DIR / "demo.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(text("Taryfikator is already running on {folder}.", folder=str(settings.DATA_DIR))) from None
        yield
