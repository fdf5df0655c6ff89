import os
import signal
from contextlib import suppress
from socket import socket
from typing import Any
from urllib.parse import urljoin

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandParser
from django.db import connections, transaction

from common import commands
from common.text import text
from config import installing
from config.demo import data, first_user, servers
from config.demo.processes import Family
from config.exclusive import alone
from config.firstrun import demonstration, invitation, leaving
from config.firstrun.models import Origin

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Command(commands.Command):
    help = "Prepares a demonstration on first use, and serves it with its workers on 127.0.0.1:$PORT."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--prepare-only", action="store_true", help="prepare the database, and serve nothing")
        parser.add_argument(
            "--empty", action="store_true", help="start a real, empty installation; a demonstration is set aside"
        )
        parser.add_argument(
            "--force", action="store_true", help="with --empty: also a demonstration to which data has been added"
        )

    def handle(self, *, prepare_only: bool, empty: bool, force: bool, **_: Any) -> None:
        if prepare_only:
            with alone():
                self._tell_user("/", self._prepare(empty=empty, force=force))
            return
        for number in _STOP_SIGNALS:
            # Under nohup, a closed terminal is no reason to stop.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _interrupt)
        with suppress(KeyboardInterrupt), servers.reserve_port(os.environ.get("PORT") or "8000") as port, alone():
            while True:
                self._serve(port, self._prepare(empty=empty, force=force))

    def _prepare(self, *, empty: bool, force: bool) -> str | None:
        """Returns the generated password, if there is one to tell."""
        if not leaving.is_asked():
            installing.install()
            if empty and not Origin.current().real:
                if data.is_wanted() and not demonstration.is_shown():
                    leaving.mark_as_real()
                else:
                    leaving.ask(with_additions=force)
        if leaving.is_asked():
            self.tell(text("The demonstration is set aside in {folder}.", folder=str(leaving.finish())))
        if User.objects.exists():
            invitation.withdraw()
        if Origin.current().real:
            return None
        with transaction.atomic():
            if month := data.build():
                demonstration.mark_as_made_up()
        if month:
            self.tell(text("The demonstration is prepared. The month to bill is {month}.", month=f"{month:%Y-%m}"))
        return first_user.password()

    def _serve(self, port: socket, password: str | None) -> None:
        """Returns when someone asks to leave the demonstration, with every process stopped."""
        if not User.objects.exists():
            invitation.key()
        with Family() as family:
            environment = {"REDIS_URL": settings.CELERY_BROKER_URL or servers.start_broker(family)}
            address = servers.start_web(family, environment | {leaving.WATCHED: "1"}, port)
            # Only now, so that its backlog of PDFs does not hold up the first page.
            servers.start_worker(family, environment)
            servers.start_scheduler(family, environment)
            self.tell(text("Taryfikator is running at {address}", address=address))
            self._tell_user(address, password)
            self.tell(text("Ctrl-C stops it."))
            self.stdout.flush()
            connections.close_all()
            family.watch(until=leaving.is_asked)

    def _tell_user(self, address: str, password: str | None) -> None:
        if password:
            self.tell(text("User: {name}", name=first_user.NAME))
            self.tell(text("Password: {password}", password=password))
        elif not User.objects.exists():
            self.tell(text("Create the first user at {address}", address=urljoin(address, invitation.path())))


def _interrupt(*_: Any) -> None:
    """Only the first signal counts, so that a second cannot cut the stopping short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt
