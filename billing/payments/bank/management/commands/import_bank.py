from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.payments.bank import importing
from common import commands


class Command(commands.Command):
    help = (
        "Imports a bank statement (MT940, MT942, camt, Elixir, a bank's own export, a table by a saved mapping, "
        "or a ZIP of these) and books its payments."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=commands.file_argument)

    def handle(self, *, file: Path, **_: Any) -> None:
        result = importing.import_file(file)
        for warning in result.warnings:
            self.warn(warning)
        self.tell(result.summary())
