"""What an invoice shows of KSeF."""

from typing import Any

from billing.delivery.ksef import numbers
from billing.delivery.ksef.models import EInvoice, Environment
from billing.delivery.paper import pictures
from billing.invoices.models import Document


def mark(document: Document) -> dict[str, Any] | None:
    einvoice = EInvoice.objects.defer("xml", "receipt").filter(document=document).first()
    if einvoice is None:
        return None
    url, nip = None, document.parties["seller"]["nip"]
    signed = "" if einvoice.ksef_number or einvoice.state == EInvoice.State.VOID else einvoice.offline_code
    if signed:
        where = einvoice.environment if einvoice.is_trial else Environment.PRODUCTION
        url = numbers.verification_url(where, nip, document.issue_date, einvoice.sha256)
    # A number entered after a rejection belongs to other XML than ours, so our hash would not verify.
    if einvoice.ksef_number and einvoice.code is None:
        sha256 = einvoice.sha256 if einvoice.entered_by else einvoice.sent_sha256
        url = numbers.verification_url(einvoice.environment, nip, document.issue_date, sha256)
    return {
        "number": einvoice.ksef_number,
        "original_number": einvoice.original_number,
        "trial": einvoice.is_trial,
        "void": einvoice.state == EInvoice.State.VOID,
        "url": url,
        "qr": url and pictures.qr_code(url),
        "certificate_url": signed,
        "certificate_qr": signed and pictures.qr_code(signed),
    }
