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


def on_paper(run: Run) -> "QuerySet[Document]":
    return run.documents.filter(mails__state=Mail.State.PRINT).order_by("pk")


def unposted() -> "QuerySet[Mail]":
    """Of any kind of document, from a run or not."""
    return Mail.objects.filter(state=Mail.State.PRINT, sent_at=None)


def printable(mails: "QuerySet[Mail]") -> "QuerySet[Mail]":
    """Those of them that are still to be posted, oldest first. One that waits for its KSeF number has no PDF yet."""
    waiting = unposted().filter(pk__in=mails.values("pk"))
    return waiting.exclude(pdfs.HELD & Q(document__pdf__sha256="")).order_by("pk")


def mark(mails: "QuerySet[Mail]", *, posted: bool) -> int:
    chosen = Mail.objects.filter(pk__in=mails.values("pk"), state=Mail.State.PRINT, sent_at__isnull=posted)
    return chosen.update(sent_at=timezone.now() if posted else None)


def print_file(run: Run) -> bytes:
    if not (documents := list(on_paper(run))):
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
