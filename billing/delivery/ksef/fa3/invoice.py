"""Puts an e-invoice together, in the schema's order."""

from collections.abc import Mapping
from datetime import UTC

from django.utils import translation
from lxml import etree

from billing.delivery.ksef.fa3 import descriptions, elements, lines, parties, payment, schema
from billing.delivery.ksef.fa3.elements import NO, YES, Element, add, amount, exact, fill, loose
from billing.invoices.models import Document
from common.text import Refusal, text

KINDS = (Document.Kind.INVOICE, Document.Kind.CORRECTION)
# KSeF's limit for an invoice without an attachment.
MOST_BYTES = 1_000_000


def build(document: Document, *, original_number: str = "", advance_numbers: Mapping[str, str] | None = None) -> bytes:
    """Valid XML from the stored document, the same on every call.

    `original_number` is the KSeF number of the invoice that a correction corrects. `advance_numbers` has those of
    `advances_of(document)`, by their own numbers. An invoice without one is named as issued outside KSeF.
    """
    if document.kind not in KINDS:
        raise Refusal(text("{number} is not an invoice, so it has no e-invoice.", number=document.number))
    # A correction holds its lines twice, and must fit wherever its invoice did.
    for brief in (False, True) if document.corrects_id else (False,):
        with translation.override("pl"):
            invoice = _invoice(document, original_number, advance_numbers or {}, brief=brief)
        xml: bytes = etree.tostring(invoice, encoding="UTF-8", xml_declaration=True)
        if len(xml) <= MOST_BYTES:
            schema.validate(invoice)
            return xml
    raise Refusal(text("The e-invoice would exceed the 1 MB that KSeF takes. Put fewer contracts on one invoice."))


def advances_of(document: Document) -> list[str]:
    """The numbers of the advance invoices that it names."""
    return [each["number"] for each in document.content.get("advances", ())]


def _invoice(document: Document, original_number: str, advance_numbers: Mapping[str, str], *, brief: bool) -> Element:
    invoice, points = elements.root(), lines.points(document, brief=brief)
    _head(invoice, document)
    parties.write(invoice, document.parties)
    sale = add(invoice, "Fa", KodWaluty="PLN", P_1=document.issue_date.isoformat(), P_2=document.number)
    _days(sale, document)
    lines.write_totals(sale, document)
    _annotations(sale)
    stage = "ZAL" if "advance" in document.content else "ROZ" if document.content.get("settles") else ""
    if document.corrects:
        fill(sale, RodzajFaktury=f"KOR_{stage}" if stage else "KOR")
        _correction(sale, document, document.corrects, original_number)
        if stage:
            earlier = document.corrects.corrections.filter(pk__lt=document.pk)
            fill(sale, P_15ZK=amount(sum((each.gross for each in earlier), document.corrects.gross)))
    else:
        fill(sale, RodzajFaktury=stage or "VAT")
    descriptions.write(sale, document, points, brief=brief)
    for number in advances_of(document):
        if known := advance_numbers.get(number):
            add(sale, "FakturaZaliczkowa", NrKSeFFaZaliczkowej=known)
        else:
            add(sale, "FakturaZaliczkowa", NrKSeFZN=YES, NrFaZaliczkowej=number)
    lines.write(sale, points)
    payment.write_settlement(sale, document)
    payment.write_terms(sale, document)
    if stage == "ZAL" and points:
        lines.write_order(sale, document.content["advance"], corrected=bool(document.corrects))
    if footer := loose(document.parties["seller"]["footer"]):
        add(add(invoice, "Stopka"), "Informacje", StopkaFaktury=footer)
    return invoice


def _head(invoice: Element, document: Document) -> None:
    head = add(
        invoice,
        "Naglowek",
        KodFormularza="FA",
        WariantFormularza="3",
        DataWytworzeniaFa=f"{document.issued_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        SystemInfo="Taryfikator",
    )
    head[0].attrib.update({"kodSystemowy": "FA (3)", "wersjaSchemy": "1-0E"})


def _days(sale: Element, document: Document) -> None:
    """An advance is dated by its receipt, so one that is invoiced before it is paid has no such day."""
    if "received" in document.content:
        fill(sale, P_6=document.content["received"])
    elif document.run_id or document.first != document.last:
        add(sale, "OkresFa", P_6_Od=document.first.isoformat(), P_6_Do=document.last.isoformat())
    else:
        fill(sale, P_6=document.last.isoformat())


def _annotations(sale: Element) -> None:
    """No cash method, self-billing, reverse charge, split payment, exemption, vehicle, triangulation or margin."""
    element = add(sale, "Adnotacje", P_16=NO, P_17=NO, P_18=NO, P_18A=NO)
    add(element, "Zwolnienie", P_19N=YES)
    add(element, "NoweSrodkiTransportu", P_22N=YES)
    fill(element, P_23=NO)
    add(element, "PMarzy", P_PMarzyN=YES)


def _correction(sale: Element, document: Document, original: Document, original_number: str) -> None:
    fill(sale, PrzyczynaKorekty=exact(document.reason, text("The reason for the correction"), 256, needed=False))
    add(
        sale,
        "DaneFaKorygowanej",
        DataWystFaKorygowanej=original.issue_date.isoformat(),
        NrFaKorygowanej=original.number,
        **({"NrKSeF": YES, "NrKSeFFaKorygowanej": original_number} if original_number else {"NrKSeFN": YES}),
    )
    parties.write_buyer_before(sale, document.parties)
