"""The reader of the official receipt (UPO), for one invoice or for a whole session."""

from base64 import b64decode
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lxml import etree

from common.text import Refusal, printable, text

# The largest receipt, of 10,000 invoices, has about 6 MB.
MOST_BYTES = 20 * 10**6
# The trial environments add their names to this.
_PRODUCTION = "Ministerstwo Finansów"
_SHA256_BYTES = 32


@dataclass(frozen=True)
class Confirmed:
    """One invoice as KSeF took it."""

    number: str
    ksef_number: str
    seller_nip: str
    issue_date: date
    sha256: str


def is_meant(path: Path) -> bool:
    """Whether a file is for this reader and not for that of tables. Some programs save a table as HTML."""
    with path.open("rb") as file:
        head = file.read(2000).replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return head.startswith((b"<", b"%pdf")) and b"<html" not in head and b"<table" not in head


def read(content: bytes) -> list[Confirmed]:
    """The invoices of a receipt from the production KSeF. Its signature is not checked."""
    root = _parse(content)
    if etree.QName(root).localname != "Potwierdzenie" or root.find("{*}Dokument") is None:
        raise Refusal(text("This XML is not a KSeF receipt (UPO)."))
    issuer = _field(root, "NazwaPodmiotuPrzyjmujacego")
    if issuer != _PRODUCTION:
        raise Refusal(text("This receipt is not from the production KSeF, but from “{name}”.", name=issuer[:100]))
    return [_confirmed(each) for each in root.iterfind("{*}Dokument")]


def _parse(content: bytes) -> etree._Element:
    if content.startswith(b"%PDF"):
        raise Refusal(text("A receipt cannot be read from a PDF. Download it from KSeF as XML."))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise Refusal(text("The XML is damaged: {cause}", cause=printable(str(error)[:200]))) from None
    if root.getroottree().docinfo.doctype:
        raise Refusal(text("This XML is not a KSeF receipt (UPO)."))
    return root


def _confirmed(node: etree._Element) -> Confirmed:
    try:
        day = date.fromisoformat(_field(node, "DataWystawieniaFaktury")[:10])
    except ValueError:
        raise _unreadable("DataWystawieniaFaktury") from None
    try:
        digest = b64decode(_field(node, "SkrotDokumentu"), validate=True)
    except ValueError:
        digest = b""
    if len(digest) != _SHA256_BYTES:
        raise _unreadable("SkrotDokumentu")
    number, ksef_number, nip = (_field(node, name) for name in ("NumerFaktury", "NumerKSeFDokumentu", "NipSprzedawcy"))
    return Confirmed(number, ksef_number, nip, day, digest.hex())


def _field(node: etree._Element, name: str) -> str:
    if written := " ".join((node.findtext(f"{{*}}{name}") or "").split()):
        return written
    raise _unreadable(name)


def _unreadable(name: str) -> Refusal:
    return Refusal(text("The receipt's field {name} is missing or cannot be read.", name=name))
