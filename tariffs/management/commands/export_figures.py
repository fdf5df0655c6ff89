from typing import Any

from common import commands
from tariffs import figures


class Command(commands.Command):
    help = "Prints the national figures as a file that import_figures takes back."

    def handle(self, **_: Any) -> None:
        self.stdout.write(figures.exported(), ending="")
