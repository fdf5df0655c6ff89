"""An import of KSeF numbers: its preview, storing all of it or nothing, and taking it back."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from billing.delivery.ksef import deciding
from billing.delivery.ksef.by_hand import reading
from billing.delivery.ksef.by_hand.models import ImportedNumber, NumberImport
from billing.delivery.ksef.models import EInvoice
from billing.invoices import numbering
from common import doubts
from common.text import Refusal, Text, joined, printable, text
from customers.importing import File

_PREVIEWS_KEPT = timedelta(days=1)


@transaction.atomic
def keep(plan: reading.Plan, files: list[File]) -> NumberImport:
    """Keeps what was read as a preview, which changes no invoice."""
    NumberImport.objects.filter(stored_at=None, read_at__lt=timezone.now() - _PREVIEWS_KEPT).delete()
    preview = NumberImport.objects.create(
        title=printable(str(reading.some([file.name for file in files])))[:200],
        unchanged=plan.unchanged,
        warnings=[each.dump() for each in plan.warnings],
    )
    for row in plan.rows:
        row.source = preview
        if row.receipt and row.receipt.pk is None:
            row.receipt.source = preview
            row.receipt.save()
    ImportedNumber.objects.bulk_create(plan.rows, 500)
    return preview


def summary(rows: list[ImportedNumber], unchanged: int) -> Text:
    return text(
        "New KSeF numbers: {numbers}. Invoices that get a receipt: {receipts}. Unchanged: {unchanged}.",
        numbers=sum(row.is_new for row in rows),
        receipts=sum(bool(row.sha256) for row in rows),
        unchanged=unchanged,
    )


@transaction.atomic
def store(pk: int, user: str = "") -> None:
    """Each invoice is checked again, since it may have got a number after the preview."""
    preview = _locked(pk)
    if preview.stored_at:
        return
    for row in preview.numbers.select_related("einvoice__document").defer("einvoice__xml"):
        try:
            if reading.needs(row.einvoice, row.ksef_number) != row.is_new:
                raise Refusal(text("It has changed since the preview. Read the files again."))
            if row.is_new:
                # The preview has said for all of them what each would ask.
                with doubts.unheard():
                    deciding.enter_number(row.einvoice_id, row.ksef_number, user or "import")
        except Refusal as refusal:
            raise Refusal(joined([row.einvoice.document.number, refusal.reasons[0]], ": ")) from None
    NumberImport.objects.filter(pk=pk).update(stored_at=timezone.now(), stored_by=user)


@transaction.atomic
def undo(pk: int) -> None:
    """Removes an import with its receipts, and clears the numbers that it gave and that still stand."""
    stored = _locked(pk)
    if stored.stored_at:
        rows = stored.numbers.filter(is_new=True).exclude(einvoice__entered_by="")
        standing = rows.filter(ksef_number=F("einvoice__ksef_number"))
        doubts.ask(
            text("The import's receipts will be removed. KSeF numbers to clear: {count}.", count=standing.count())
        )
        made = standing.filter(einvoice__document__pdf__sha256__gt="")
        if named := list(made.values_list("einvoice__document__number", flat=True)):
            question = text(
                "These PDFs are made and stay as they are. Tell the buyers if they show a wrong number: {numbers}",
                numbers=reading.some(named),
            )
            doubts.ask(question)
        quoting = EInvoice.objects.filter(original_number__in=standing.values("ksef_number"))
        if named := list(quoting.values_list("document__number", flat=True)):
            doubts.ask(text("These corrections quote the number, and cannot change: {numbers}.", numbers=joined(named)))
        with doubts.unheard():
            for einvoice in list(standing.values_list("einvoice", flat=True)):
                deciding.clear_number(einvoice)
    stored.delete()


def _locked(pk: int) -> NumberImport:
    numbering.lock()
    if found := NumberImport.objects.select_for_update().filter(pk=pk).first():
        return found
    raise Refusal(text("This import no longer exists."))
