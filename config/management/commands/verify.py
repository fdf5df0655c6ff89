from typing import Any

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.invoices import verifying
from billing.invoices.models import Document
from billing.payments import verifying as ledger
from common import commands
from common.text import Refusal, text


class Command(commands.Command):
    help = "Checks the numbering, the totals and the stored XML and PDFs of all issued documents, and the ledger."

    def handle(self, **_: Any) -> None:
        if faults := [*verifying.faults(), *recording.faults(), *pdfs.faults(), *ledger.faults()]:
            raise Refusal(text("Faults found: {count}.", count=len(faults)), *faults)
        self.tell(text("Invoices checked: {count}. All is in order.", count=Document.objects.count()))
