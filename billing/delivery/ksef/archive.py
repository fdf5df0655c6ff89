"""A run's e-invoices in one file."""

from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Run
from common.text import Refusal, text


def write(run: Run, file: IO[bytes]) -> None:
    """The stored XML of each invoice and correction, but for the void ones, which must not reach KSeF."""
    einvoices = EInvoice.objects.filter(run.its_documents()).exclude(state=EInvoice.State.VOID).order_by("pk")
    taken: set[str] = set()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for each in einvoices.select_related("document").only("xml", "sha256", "document__number").iterator(200):
            stem = pdfs.file_name(each.document).removesuffix(".pdf")
            # FV/1 and fv-1 are different numbers with one name.
            if stem.lower() in taken:
                stem += f"_{each.document.pk}"
            taken.add(stem.lower())
            archive.writestr(f"{stem}.xml", recording.content(each, each.document.number))
    if not taken:
        raise Refusal(text("This run has no e-invoices."))
