from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import text
from tariffs import fileformat, review, store


class Command(commands.Command):
    help = "Loads a tariff file, ready to bill with."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument("--draft", action="store_true", help="leave a new tariff inactive")

    def handle(self, *, file: Path, draft: bool, **_: Any) -> None:
        with file.open("rb") as opened:
            saved = store.import_file(opened.read(fileformat.MAX_BYTES + 1), activate=not draft)
        if not saved.changed:
            self.tell(text("Tariff {tariff} is unchanged.", tariff=saved.tariff.code))
            return
        content = store.load(saved.tariff)
        for remark in (*review.remarks(content, store.predecessor(saved.tariff)), *review.oversights(content)):
            self.warn(remark.reason)
        self.tell(text("Tariff {tariff} is loaded.", tariff=saved.tariff.code))
        if saved.superseded:
            self.tell(text("Billed rates superseded: {count}. Look for corrections.", count=len(saved.superseded)))
