from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from billing.payments import opening
from common import commands


class Command(commands.Command):
    help = "Imports opening balances: customer_id and balance, positive where it is owed to the operator."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument("--date", dest="day", type=commands.day_argument, help="for rows without one; else today")
        parser.add_argument("--due-date", dest="due", type=commands.day_argument, help="for debts without one")
        parser.add_argument("--replace", action="store_true", help="reverse and replace balances that differ")

    def handle(self, *, file: Path, day: date | None, due: date | None, replace: bool, **_: Any) -> None:
        self.tell(opening.import_file(file, day, due=due, replace=replace).summary())
