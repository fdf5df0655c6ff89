from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import text
from config import installing


class Command(commands.Command):
    help = "Creates or upgrades the database, with the national figures and the shipped tariffs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--example", action="store_true", help="add a made-up operator, with no customers")

    def handle(self, *, example: bool, **_: Any) -> None:
        installing.install(example=example)
        self.tell(text("The database is ready."))
