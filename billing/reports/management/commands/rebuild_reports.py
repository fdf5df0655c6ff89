from typing import Any

from billing.reports import recording
from common import commands
from common.text import text


class Command(commands.Command):
    help = "Works out the reports' totals again from the issued documents."

    def handle(self, **_: Any) -> None:
        self.tell(text("Documents counted in the reports: {count}.", count=recording.rebuild()))
