"""One file for the printer, with the documents that go on paper."""

from collections.abc import Iterable
from io import BytesIO

from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.delivery import pdfs
from billing.delivery.models import Mail
from billing.invoices.models import Document, Run
from common.text import Refusal, text

# A file holds at most this many documents, so that it is made while the browser waits.
MOST = 500
_WITHOUT_PDF = pdfs.HELD & Q(document__pdf__sha256="")


def on_paper(run: Run) -> "QuerySet[Document]":
    mails = Mail.objects.filter(run.its_documents(), state=Mail.State.PRINT).exclude(_WITHOUT_PDF)
    return run.documents.filter(pk__in=mails.values("document")).order_by("pk")


def unposted() -> "QuerySet[Mail]":
    """Of any kind of document, from a run or not. One that waits for its KSeF number has no PDF to print yet."""
    return Mail.objects.filter(state=Mail.State.PRINT, sent_at=None).exclude(_WITHOUT_PDF)


def printable(mails: "QuerySet[Mail]") -> "QuerySet[Mail]":
    """Those of them that are still to be posted, oldest first."""
    return unposted().filter(pk__in=mails.values("pk")).order_by("pk")


def mark(mails: "QuerySet[Mail]", *, posted: bool) -> int:
    able = unposted() if posted else Mail.objects.filter(state=Mail.State.PRINT, sent_at__isnull=False)
    return able.filter(pk__in=mails.values("pk")).update(sent_at=timezone.now() if posted else None)


def print_file(run: Run) -> bytes:
    if not (documents := list(on_paper(run))):
        if Mail.objects.filter(run.its_documents(), state=Mail.State.PRINT).exists():
            raise Refusal(text("This run's invoices on paper still wait for their KSeF numbers."))
        raise Refusal(text("No invoice of this run is to be printed."))
    return merged(documents)


def merged(documents: Iterable[Document]) -> bytes:
    """The stored PDFs, each padded to an even number of pages so that no sheet holds two customers."""
    from pypdf import PdfReader, PdfWriter

    writer = PdfWriter()
    for document in documents:
        reader = PdfReader(BytesIO(pdfs.content(document)))
        writer.append(reader, outline_item=document.number, import_outline=False)
        if len(reader.pages) % 2:
            writer.add_blank_page()
    file = BytesIO()
    writer.write(file)
    return file.getvalue()
