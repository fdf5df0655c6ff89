from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import text
from config import installing
from config.demo import data


class Command(commands.Command):
    help = "Prepares a demonstration on first use, and serves it with its workers on 127.0.0.1:$PORT."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--prepare-only", action="store_true", help="prepare the database, and serve nothing")

    def handle(self, *, prepare_only: bool, **_: Any) -> None:
        installing.install()
        if month := data.build():
            self.tell(text("The demonstration is prepared. The month to bill is {month}.", month=f"{month:%Y-%m}"))
