"""Fixing the XML of each invoice and correction as it is issued."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from django.db.models import F

from billing.delivery.ksef import deadlines, fa3
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice, Environment, Link
from billing.delivery.models import Mail, Pdf
from billing.invoices import correcting, history
from billing.invoices.models import Document, Revision
from common import doubts
from common.text import Refusal, Text, text

State = EInvoice.State


def record(document: Document, **_: Any) -> None:
    """Runs in the numbering transaction, so a refusal uses no number."""
    if document.kind not in fa3.KINDS:
        return
    environment, buyer = Link.current().environment, document.parties["buyer"]
    original = EInvoice.objects.filter(document=document.corrects).first() if document.corrects_id else None
    voids = original is not None and _voids(document, original)
    number = original.number_for(environment) if original else ""
    xml = fa3.build(document, original_number=number, advance_numbers=_advance_numbers(document, environment))
    einvoice = EInvoice(document=document, xml=xml, sha256=sha256(xml).hexdigest(), original_number=number)
    business = buyer["nip"] or buyer["foreign_tax_id"]
    if business and not voids and not document.parties["seller"]["made_up"]:
        deadlines.doubt(document.issue_date)
    if original and voids:
        if original.offline_code and Pdf.objects.filter(document=original.document_id).exclude(sha256="").exists():
            doubts.ask(text("The buyer may have {own} already, and is not told that it is void.", own=str(original)))
        einvoice.state, einvoice.environment = State.VOID, original.environment
        EInvoice.objects.filter(pk=original.pk).update(state=State.VOID)
        Mail.objects.filter(document=original.document_id, state__in=[Mail.State.WAITING, Mail.State.PRINT]).delete()
    elif environment != Environment.OFF and (business or number):
        einvoice.state, einvoice.environment = State.WAITING, environment
    einvoice.save()


def _voids(correction: Document, original: EInvoice) -> bool:
    """Whether it takes back an invoice that KSeF rejected. Refuses a correction that cannot be issued yet."""
    invoice = original.document
    if original.state in EInvoice.UNDER_WAY or _awaits_entry(original):
        raise Refusal(_not_yet(invoice))
    if original.state == State.REJECTED:
        if history.is_cancelled(history.standing([invoice.pk])[invoice.pk]):
            return True
        raise Refusal(text("KSeF rejected {number}. Correct it to zero, and issue a new one.", number=invoice.number))
    if rejected := invoice.corrections.filter(einvoice__state=State.REJECTED).exclude(pk=correction.pk).first():
        raise Refusal(text("KSeF rejected the earlier correction {number}. Settle that first.", number=rejected.number))
    return False


def _awaits_entry(einvoice: EInvoice) -> bool:
    """One with the offline codes is bound for KSeF although its PDF has gone, so it is never named as outside it."""
    return (einvoice.state == State.OUTSIDE and bool(einvoice.offline_code)) or holding.is_held(einvoice.document)


def _advance_numbers(document: Document, environment: str) -> dict[str, str]:
    found = {}
    for advance in EInvoice.objects.filter(document__number__in=fa3.advances_of(document)):
        own = advance.document.number
        if (advance.state in EInvoice.UNFINISHED or _awaits_entry(advance)) and not document.corrects_id:
            raise Refusal(text("The advance invoice {number} has no KSeF number yet.", number=own))
        if number := advance.number_for(environment):
            found[own] = number
    return found


def _not_yet(invoice: Document) -> Text:
    return text("{number} has no KSeF number yet, and its correction must quote one.", number=invoice.number)


def resume_corrections(invoices: list[int]) -> None:
    """Approves again the corrections that were sent back only because these invoices had no number."""
    returned = Revision.objects.filter(invoice__in=invoices, state=Revision.State.READY).select_related("invoice")
    for revision in returned:
        # Rating it again replaces the remarks, so this one is there only while the approved figures stand.
        if revision.issue_date and _not_yet(revision.invoice).dump() in revision.remarks:
            try:
                correcting.approve(
                    returned.filter(pk=revision.pk), revision.issue_date, revision.reason, revision.decided_by
                )
            except Refusal:
                continue


def content(einvoice: EInvoice, number: str) -> bytes:
    xml = bytes(einvoice.xml)
    if sha256(xml).hexdigest() != einvoice.sha256:
        raise Refusal(text("The stored XML of {number} has been altered. Restore it from a backup.", number=number))
    return xml


def to_send(einvoice: EInvoice, number: str) -> bytes:
    """The stored XML, or its technical correction if it has one."""
    xml = content(einvoice, number)
    if einvoice.technical_sha256:
        xml = bytes(einvoice.technical_xml or b"")
        if sha256(xml).hexdigest() != einvoice.technical_sha256:
            raise Refusal(text("The stored XML of {number} has been altered. Restore it from a backup.", number=number))
    return xml


def faults() -> Iterator[Text]:
    for number in Document.objects.filter(kind__in=fa3.KINDS, einvoice=None).values_list("number", flat=True):
        yield text("{number} has no XML.", number=number)
    for einvoice in EInvoice.objects.defer("receipt").annotate(number=F("document__number")).iterator(200):
        try:
            to_send(einvoice, einvoice.number)
        except Refusal as refusal:
            yield from refusal.reasons
