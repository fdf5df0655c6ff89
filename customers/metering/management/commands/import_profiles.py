from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import text
from customers.importing import File, Options, Stamp
from customers.metering import profile_files


class Command(commands.Command):
    help = "Imports load profiles, in any known layout."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument("--point", default="", metavar="PPE", help="for files that name no delivery point")
        parser.add_argument("--replace", action="store_true", help="replace stored values that differ")

    def handle(self, *args: Any, file: Path, point: str, replace: bool, **options: Any) -> None:
        with closing(profile_files.read([File(file.name, file)], Options(ppe=point))) as plan:
            stored = plan.store(Stamp(), replace=replace)
        for warning in stored.warnings:
            self.warn(warning)
        self.tell(text("New values: {count}.", count=stored.new))
