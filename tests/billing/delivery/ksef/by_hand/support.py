"""Invoices to firms, and the receipts that KSeF would give for them."""

from base64 import b64encode
from io import BytesIO

from pypdf import PdfReader

from billing.delivery.ksef import deciding, numbers
from billing.delivery.ksef.by_hand import holding, releasing
from billing.delivery.ksef.models import EInvoice
from tests.billing.payments.support import customer, invoice

SELLER, FIRM = "9999999999", "1111111111"


def hold():
    releasing.choose(holding.Choice.HOLD)


def firms_invoice(place=1, day="2026-06-05"):
    return invoice(customer(place, nip=FIRM), 100, day)


def stored(document):
    return EInvoice.objects.get(document=document)


def number(place=1, day="20260605", nip=SELLER):
    start = f"{nip}-{day}-0123456789{place:02X}"
    return f"{start}-{numbers.checksum(start)}"


def numbered(document, **options):
    deciding.enter_number(stored(document).pk, number(document.pk % 256, **options), "clerk")
    return stored(document).ksef_number


def confirmation(own, ksef_number, sha256, *, nip=SELLER, day="2026-06-05"):
    return f"""
  <Dokument>
    <NipSprzedawcy>{nip}</NipSprzedawcy>
    <NumerKSeFDokumentu>{ksef_number}</NumerKSeFDokumentu>
    <NumerFaktury>{own}</NumerFaktury>
    <DataWystawieniaFaktury>{day}</DataWystawieniaFaktury>
    <DataPrzeslaniaDokumentu>{day}T09:15:00.100+02:00</DataPrzeslaniaDokumentu>
    <DataNadaniaNumeruKSeF>{day}T09:15:00.300+02:00</DataNadaniaNumeruKSeF>
    <SkrotDokumentu>{b64encode(bytes.fromhex(sha256)).decode()}</SkrotDokumentu>
    <TrybWysylki>Online</TrybWysylki>
  </Dokument>"""


def of(document, place=1, sha256=None, **options):
    return confirmation(document.number, number(place), sha256 or stored(document).sha256, **options)


def receipt(*confirmations, issuer="Ministerstwo Finansów"):
    return f"""<?xml version="1.0" encoding="utf-8"?>
<Potwierdzenie xmlns="http://upo.schematy.mf.gov.pl/KSeF/v4-3">
  <NazwaPodmiotuPrzyjmujacego>{issuer}</NazwaPodmiotuPrzyjmujacego>
  <NumerReferencyjnySesji>20260605-SB-0000000001-0000000002-03</NumerReferencyjnySesji>
  <Uwierzytelnienie>
    <IdKontekstu><Nip>{SELLER}</Nip></IdKontekstu>
    <NumerReferencyjnyTokenaKSeF>20260601-EC-0000000004-0000000005-06</NumerReferencyjnyTokenaKSeF>
  </Uwierzytelnienie>
  <NazwaStrukturyLogicznej>Schemat_FA(3)_v1-0E.xsd</NazwaStrukturyLogicznej>
  <KodFormularza>FA (3)</KodFormularza>{"".join(confirmations)}
</Potwierdzenie>""".encode()


def links(pdf):
    marks = [each.get_object() for page in PdfReader(BytesIO(pdf)).pages for each in page.get("/Annots", ())]
    return {each["/A"]["/URI"] for each in marks}


def verifying(document, sha256):
    return {numbers.verification_url("production", SELLER, document.issue_date, sha256)}
