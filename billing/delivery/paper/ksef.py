"""What an invoice shows of KSeF."""

from typing import Any

from billing.delivery.ksef import numbers
from billing.delivery.ksef.models import EInvoice
from billing.delivery.paper import pictures
from billing.invoices.models import Document


def mark(document: Document) -> dict[str, Any] | None:
    einvoice = EInvoice.objects.defer("xml", "receipt").filter(document=document).first()
    if einvoice is None:
        return None
    url = None
    # A number entered after a rejection belongs to other XML than ours, so our hash would not verify.
    if einvoice.ksef_number and einvoice.code is None:
        nip = document.parties["seller"]["nip"]
        url = numbers.verification_url(einvoice.environment, nip, document.issue_date, einvoice.sha256)
    return {
        "number": einvoice.ksef_number,
        "original_number": einvoice.original_number,
        "trial": einvoice.is_trial,
        "void": einvoice.state == EInvoice.State.VOID,
        "url": url,
        "qr": url and pictures.qr_code(url),
    }
