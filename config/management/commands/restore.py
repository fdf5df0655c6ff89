from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from common import commands
from common.text import text
from config.backups import restoring
from config.exclusive import alone


class Command(commands.Command):
    help = "Restores a backup of this or an earlier release, wholly or not at all. Stop Taryfikator first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument(
            "--force", action="store_true", help="replace an installation's data, after making a backup of it"
        )
        parser.add_argument(
            "--resume",
            action="store_true",
            help="nothing was issued or sent after the backup, so work that was waiting may go on",
        )

    def handle(self, *, file: Path, force: bool, resume: bool, **_: Any) -> None:
        with alone():
            done = restoring.restore(file, force=force, resume=resume)
        made = f"{timezone.localtime(done.manifest.made_at):%Y-%m-%d %H:%M}"
        self.tell(text("The backup of {time} is restored. Check it with `verify`.", time=made))
        for warning in done.warnings:
            self.warn(text("Warning: {finding}", finding=warning))
