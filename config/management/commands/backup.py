from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import Refusal, joined, text
from config.backups import saving


class Command(commands.Command):
    help = "Writes the database and the documents to one archive, while work goes on."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the archive to write, a .tar.gz")
        parser.add_argument(
            "--with-secrets", action="store_true", help="also the mail server's password and the KSeF credentials"
        )

    def handle(self, *, file: Path, with_secrets: bool, **_: Any) -> None:
        missing = saving.save(file, with_secrets=with_secrets)
        self.tell(text("The backup is in {file}.", file=str(file)))
        if missing:
            raise Refusal(
                text(
                    "It lacks files that the storage has lost ({count}): {files}. Keep the older backups.",
                    count=len(missing),
                    files=joined(missing[:10]),
                )
            )
