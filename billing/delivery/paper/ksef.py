"""What an invoice shows of KSeF."""

from typing import Any

from billing.delivery.ksef import numbers
from billing.delivery.ksef.by_hand.models import ImportedNumber
from billing.delivery.ksef.models import EInvoice, Environment
from billing.delivery.paper import pictures
from billing.invoices.models import Document


def _hash_in_ksef(einvoice: EInvoice) -> str:
    """Empty where KSeF holds other XML than ours, and its hash is not known."""
    return ImportedNumber.hash_in_ksef(einvoice) if einvoice.entered_by else einvoice.sent_sha256


def mark(document: Document) -> dict[str, Any] | None:
    einvoice = EInvoice.objects.defer("xml", "receipt").filter(document=document).first()
    if einvoice is None:
        return None
    url, nip = None, document.parties["seller"]["nip"]
    signed = "" if einvoice.ksef_number or einvoice.state == EInvoice.State.VOID else einvoice.offline_code
    if signed:
        where = einvoice.environment if einvoice.is_trial else Environment.PRODUCTION
        url = numbers.verification_url(where, nip, document.issue_date, einvoice.sha256)
    if einvoice.ksef_number and (sha256 := _hash_in_ksef(einvoice)):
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
