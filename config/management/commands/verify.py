from typing import Any

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.invoices import guards, verifying
from billing.invoices.models import Document
from billing.payments import verifying as ledger
from billing.payments.bank import verifying as bank
from billing.reports import recording as reports
from common import commands
from common.text import Refusal, text


class Command(commands.Command):
    help = "Checks the numbering, totals, XML and PDFs of issued documents, the ledger, the reports and the triggers."

    def handle(self, **_: Any) -> None:
        # The reports are worked out from the documents, so they are judged only against sound ones.
        faults = [*verifying.faults(), *recording.faults(), *pdfs.faults(), *ledger.faults(), *bank.faults()]
        if faults := [*(faults or reports.faults()), *guards.faults()]:
            raise Refusal(text("Faults found: {count}.", count=len(faults)), *faults)
        self.tell(text("Invoices checked: {count}. All is in order.", count=Document.objects.count()))
