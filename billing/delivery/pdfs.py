"""Each document's PDF: made once, stored with its hash, and checked whenever it is read."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import F, Q, QuerySet

from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import NOT_OFFLINE, EInvoice
from billing.delivery.models import Mail, Pdf
from billing.invoices import naming
from billing.invoices.models import Document
from common.text import Refusal, Text, text
from common.work import OUTAGES, Queue, wake

log = logging.getLogger(__name__)

MAIL_TASK = "billing.delivery.tasks.send_mail"
# Of a row with a `document`: it cannot be delivered until KSeF has given it a number.
HELD = (Q(document__einvoice__state__in=EInvoice.UNFINISHED) | holding.holds()) & NOT_OFFLINE


def file_name(document: Document) -> str:
    """The number in characters that every file system and mail program accepts."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', document.number).strip('-') or document.pk}.pdf"


def content(document: Document) -> bytes:
    """The stored bytes, made now if they are still waiting."""
    pdf, _ = Pdf.objects.get_or_create(document=document)
    if not pdf.sha256:
        if Pdf.objects.filter(HELD, pk=pdf.pk).exists():
            raise Refusal(text("The PDF of {number} waits for its KSeF number.", number=document.number))
        make_now(document)
        pdf.refresh_from_db()
    return _stored(pdf, document.number)


def make_now(document: Document) -> None:
    """Makes a waiting PDF even if it is held, and so lets its mail go."""
    _make(document, naming.of_documents([document.pk])[document.pk])
    wake(MAIL_TASK)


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


def _make(document: Document, named: str) -> None:
    waiting = Pdf.objects.filter(document=document, sha256="")
    try:
        # Imported here because WeasyPrint takes half a second to load, which most commands need not pay.
        from billing.delivery.paper import invoice

        made = invoice.pdf(document)
        name = default_storage.save(f"{document.issue_date:%Y/%m}/{file_name(document)}", ContentFile(made))
    except OUTAGES:
        raise
    except Exception as error:
        log.exception("%s: the PDF could not be made", named)
        cause = f"{type(error).__name__}: {error}"[:500]
        waiting.update(error=cause)
        reason = text("The PDF of {number} could not be made: {cause}", number=document.number, cause=cause)
        raise Refusal(reason) from error
    with transaction.atomic():
        # Of two processes that made it at once, the first to get here wins.
        first = waiting.update(file=name, sha256=sha256(made).hexdigest(), error="", claimed_at=None)
        Mail.objects.filter(document=document).update(awaits_pdf=False)
    if first:
        log.info("%s: PDF stored as %s", named, name)
    else:
        # A spare copy is no reason to drop the rest of the batch.
        with suppress(OSError):
            default_storage.delete(name)


def failed() -> "QuerySet[Pdf]":
    return Pdf.objects.filter(sha256="").exclude(error="")


def make_batch(ids: list[int]) -> None:
    """A PDF that fails keeps its claim, so it is tried again when the lease ends and blocks nothing meanwhile."""
    documents = Document.objects.filter(pdf__in=ids, pdf__sha256="").order_by("pk").prefetch_related("parts")
    names = naming.of_documents([document.pk for document in documents])
    for document in documents:
        with suppress(Refusal), naming.on_failure(names[document.pk]):
            _make(document, names[document.pk])
    wake(MAIL_TASK)


QUEUE = Queue("billing.delivery.tasks.make_pdfs", lambda: Pdf.objects.filter(sha256="").exclude(HELD), make_batch, 10)
