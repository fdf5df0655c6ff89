"""Each document's PDF: made once, stored with its hash, and checked whenever it is read."""

import logging
import re
from collections.abc import Iterator
from hashlib import sha256

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models import F, Q, QuerySet

from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import Pdf
from billing.invoices.models import Document
from common.text import Refusal, Text, text
from common.work import Queue, wake

log = logging.getLogger(__name__)

MAIL_TASK = "billing.delivery.tasks.send_mail"
# Of a row with a `document`: it cannot be delivered until KSeF has given it a number.
HELD = Q(document__einvoice__state__in=EInvoice.UNFINISHED)


def file_name(document: Document) -> str:
    """The number in characters that every file system and mail program accepts."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', document.number).strip('-') or document.pk}.pdf"


def content(document: Document) -> bytes:
    """The stored bytes, made now if they are still waiting."""
    pdf, _ = Pdf.objects.get_or_create(document=document)
    if not pdf.sha256:
        if Pdf.objects.filter(HELD, pk=pdf.pk).exists():
            raise Refusal(text("The PDF of {number} waits for its KSeF number.", number=document.number))
        _make(document)
        pdf.refresh_from_db()
        wake(MAIL_TASK)
    return _stored(pdf, document.number)


def faults() -> Iterator[Text]:
    """What is wrong with the stored PDFs. One that is still waiting to be made is not a fault."""
    for number in Document.objects.filter(pdf=None).values_list("number", flat=True):
        yield text("{number} has no PDF, and none is ordered.", number=number)
    for pdf in Pdf.objects.exclude(sha256="").annotate(number=F("document__number")).order_by("pk").iterator():
        try:
            _stored(pdf, pdf.number)
        except Refusal as refusal:
            yield from refusal.reasons


def _stored(pdf: Pdf, number: str) -> bytes:
    try:
        with default_storage.open(pdf.file) as file:
            stored: bytes = file.read()
    except FileNotFoundError:
        stored = b""
    if sha256(stored).hexdigest() != pdf.sha256:
        raise Refusal(
            text(
                "The stored PDF of {number} is missing or has been altered. Restore {file} from a backup.",
                number=number,
                file=pdf.file,
            )
        )
    return stored


def _make(document: Document) -> None:
    waiting = Pdf.objects.filter(document=document, sha256="")
    try:
        # Imported here because WeasyPrint takes half a second to load, which most commands need not pay.
        from billing.delivery.paper import invoice

        made = invoice.pdf(document)
        name = default_storage.save(f"{document.issue_date:%Y/%m}/{file_name(document)}", ContentFile(made))
    except Exception as error:
        log.exception("Could not make the PDF of %s", document.number)
        cause = f"{type(error).__name__}: {error}"[:500]
        waiting.update(error=cause)
        reason = text("The PDF of {number} could not be made: {cause}", number=document.number, cause=cause)
        raise Refusal(reason) from error
    # Of two processes that made it at once, the first to get here wins.
    if not waiting.update(file=name, sha256=sha256(made).hexdigest(), error="", claimed_at=None):
        default_storage.delete(name)


def failed() -> "QuerySet[Pdf]":
    return Pdf.objects.filter(sha256="").exclude(error="")


def make_batch(ids: list[int]) -> None:
    """A PDF that fails keeps its claim, so it is tried again when the lease ends and blocks nothing meanwhile."""
    for document in Document.objects.filter(pdf__in=ids, pdf__sha256="").order_by("pk").prefetch_related("parts"):
        try:
            _make(document)
        except Refusal:
            continue
    wake(MAIL_TASK)


QUEUE = Queue("billing.delivery.tasks.make_pdfs", lambda: Pdf.objects.filter(sha256="").exclude(HELD), make_batch, 5)
