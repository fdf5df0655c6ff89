from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from tariffs import figure_import, fileformat


class Command(commands.Command):
    help = "Loads national figures from a file in the layout that export_figures prints."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument("--replace", action="store_true", help="supersede stored values that differ")

    def handle(self, *, file: Path, replace: bool, **_: Any) -> None:
        with file.open("rb") as opened:
            data = opened.read(fileformat.MAX_BYTES + 1)
        self.tell(figure_import.import_file(data, name=file.name, overwrite=replace).summary)
