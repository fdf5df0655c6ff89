"""Judges invoices, and keeps those it accepts."""

import secrets
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from importlib.resources import files

from lxml import etree

from .wire import as_xml, bad_request, page

SCHEMAS = files("ksef_client") / "documents/fa3/schemas"
WORDS = {
    100: "Received",
    150: "Being processed",
    200: "Accepted",
    410: "No right to invoice for this seller",
    430: "The file failed verification",
    435: "The file cannot be decrypted",
    440: "Duplicate",
    450: "The content failed verification",
    550: "Interrupted, try again",
}


@dataclass
class Document:
    """One delivery of an invoice. A second delivery of the same invoice is another document."""

    reference: str
    session: str
    ordinal: int
    hash: str
    received: datetime
    ready: datetime
    offline: bool
    xml: bytes | None
    file_name: str | None = None
    number: str | None = None
    issued: str | None = None
    ksef_number: str | None = None
    code: int = 100
    details: list = field(default_factory=list)
    original: "Document | None" = None
    # Of a technical correction: the hash of the rejected file.
    corrects: str | None = None


class _BesideTheSchema(etree.Resolver):
    """The schema imports others by their addresses at the Ministry."""

    def resolve(self, url, public_id, context):
        return self.resolve_string((SCHEMAS / url.rpartition("/")[2]).read_bytes(), context)


@cache
def schema():
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_BesideTheSchema())
    return etree.XMLSchema(etree.fromstring((SCHEMAS / "schemat_FA(3)_v1-0E.xsd").read_bytes(), parser))


def crc8(text):
    remainder = int.from_bytes(text.encode()) << 8
    while remainder > 0xFF:
        remainder ^= 0x107 << (remainder.bit_length() - 9)
    return remainder


class Register:
    def __init__(self, ksef):
        self.ksef = ksef
        self.received = []
        self.accepted = []
        self.by_ksef_number = {}
        self._by_identity = {}

    def judge(self, document):
        self.received.append(document)
        if document.code == 100:
            document.code, *document.details = self._verdict(document)

    def download(self, request, ksef_number):
        if ksef_number not in self.by_ksef_number:
            raise bad_request(21164, "No such invoice.")
        if self.by_ksef_number[ksef_number].ready > self.ksef.now():
            raise bad_request(21165, "The invoice is not available yet.")
        return as_xml(self.by_ksef_number[ksef_number].xml)

    def collective(self, request):
        items = [
            {"ksefNumber": number, "collectiveIdentifierNumber": identifier, "detailsHidden": False}
            for identifier in request.json["collectiveIdentifierNumbers"]
            for number in sorted(self.ksef.collectives.get(identifier, ()), reverse=True)
        ]
        return page(request, "invoices", items, dict, self.ksef.page_size)

    def _verdict(self, document):
        if not document.xml.startswith(b"<") or len(document.xml) > 1_000_000:
            return 430, "Not plain UTF-8 XML of at most 1 MB."
        try:
            root = etree.fromstring(document.xml, etree.XMLParser(resolve_entities=False))
        except etree.XMLSyntaxError as error:
            return 430, str(error)
        if not schema().validate(root):
            return 450, schema().error_log[0].message
        document.number, document.issued = root.findtext("{*}Fa/{*}P_2"), root.findtext("{*}Fa/{*}P_1")
        seller = root.findtext("{*}Podmiot1/{*}DaneIdentyfikacyjne/{*}NIP")
        if seller != self.ksef.nip:
            return 410, f"The seller is {seller}."
        if document.issued > f"{document.received.astimezone(self.ksef.zone):%Y-%m-%d}":
            return 450, "The issue date is in the future."
        if any(each.text not in self.by_ksef_number for each in root.iterfind(".//{*}NrKSeFFaKorygowanej")):
            return 450, "The corrected invoice is not in KSeF."
        if code := self.ksef.faults.verdict(document.number):
            return code, "As the test asked."
        identity = seller, root.findtext("{*}Fa/{*}RodzajFaktury"), document.number
        if identity in self._by_identity:
            document.original = self._by_identity[identity]
            return 440, f"Already accepted as {document.original.ksef_number}."
        stem = f"{seller}-{document.received:%Y%m%d}-{secrets.token_hex(6).upper()}"
        document.ksef_number = f"{stem}-{crc8(stem):02X}"
        self._by_identity[identity] = self.by_ksef_number[document.ksef_number] = document
        self.accepted.append(document)
        return (200,)
