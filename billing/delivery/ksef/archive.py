"""Many e-invoices in one file."""

from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.db.models import Q, QuerySet

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Document, Run
from common.periods import Period
from common.text import Refusal, text

_NEEDED = ("xml", "sha256", "technical_xml", "technical_sha256", "document__number")


def write(run: Run, file: IO[bytes]) -> None:
    """A run's invoices and corrections, with the forecasts, purchases and fees that belong to its month."""
    month = (run.month, Period.month_of(run.month).last)
    # Forecasts for later months are often issued together with a run, and are due in KSeF on the same day.
    run_days = run.documents.filter(corrects=None).order_by().values("issue_date")
    belongs = Q(issue_date__range=month) | Q(first__range=month) | Q(issue_date__in=run_days)
    documents = Document.objects.filter(Q(run=run) | Q(belongs, run=None))
    if not _pack(EInvoice.objects.filter(document__in=documents.values("pk")), file):
        raise Refusal(text("This run has no e-invoices."))


def write_listed(einvoices: "QuerySet[EInvoice]", file: IO[bytes]) -> None:
    if not _pack(einvoices, file):
        raise Refusal(text("There are no e-invoices in this list."))


def _pack(einvoices: "QuerySet[EInvoice]", file: IO[bytes]) -> int:
    """Writes each one's file for KSeF, but for the void ones, which must not reach KSeF. It returns how many."""
    einvoices = einvoices.exclude(state=EInvoice.State.VOID).order_by("pk")
    taken: set[str] = set()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for each in einvoices.select_related("document").only(*_NEEDED).iterator(200):
            stem = pdfs.file_name(each.document).removesuffix(".pdf")
            # FV/1 and fv-1 are different numbers with one name.
            if stem.lower() in taken:
                stem += f"_{each.document.pk}"
            taken.add(stem.lower())
            archive.writestr(f"{stem}.xml", recording.to_send(each, each.document.number))
    return len(taken)
