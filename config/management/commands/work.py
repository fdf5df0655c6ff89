import time
from typing import Any

from billing.delivery import mailing, troubles
from common import commands
from common.text import Refusal, text
from config import tasks


class Command(commands.Command):
    help = "Does all waiting background work in this process, with no broker, then exits."

    def handle(self, **_: Any) -> None:
        done = tasks.drain()
        while wait := mailing.held_by_the_limit():
            time.sleep(wait.total_seconds())
            done += tasks.drain()
        self.tell(text("Jobs done: {count}.", count=done))
        for reason in (*troubles.with_ksef(), *troubles.with_mail()):
            self.warn(text("Warning: {finding}", finding=reason))
        if reasons := troubles.with_pdfs():
            raise Refusal(*reasons)
