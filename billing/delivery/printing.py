"""One file for the printer, with the invoices that go on paper."""

from io import BytesIO

from django.db.models import QuerySet

from billing.delivery import pdfs
from billing.delivery.models import Mail
from billing.invoices.models import Document, Run
from common.text import Refusal, text


def on_paper(run: Run) -> "QuerySet[Document]":
    return run.documents.filter(mails__state=Mail.State.PRINT).order_by("pk")


def print_file(run: Run) -> bytes:
    """The stored PDFs, each padded to an even number of pages so that no sheet holds two customers."""
    from pypdf import PdfReader, PdfWriter

    writer = PdfWriter()
    for document in on_paper(run):
        reader = PdfReader(BytesIO(pdfs.content(document)))
        writer.append(reader, outline_item=document.number, import_outline=False)
        if len(reader.pages) % 2:
            writer.add_blank_page()
    if not writer.pages:
        raise Refusal(text("No invoice of this run is to be printed."))
    merged = BytesIO()
    writer.write(merged)
    return merged.getvalue()
