"""KSeF numbers, and the address that verifies an invoice."""

import re
from base64 import urlsafe_b64encode
from datetime import date

from django.utils import timezone

from common.text import Refusal, text

# Older numbers have a dash in the middle of their twelve hexadecimal digits.
_NUMBER = re.compile(r"([0-9]{10})-([0-9]{8})-([0-9A-F]{6})-?([0-9A-F]{6})-([0-9A-F]{2})")
_VERIFIERS = {"test": "qr-test", "demo": "qr-demo", "production": "qr"}


def bare_nip(nip: str) -> str:
    return re.sub(r"[^0-9]", "", nip)


def checksum(start: str) -> str:
    """CRC-8 with the polynomial 0x07."""
    crc = 0
    for byte in start.encode():
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ (0x07 if crc & 0x80 else 0)) & 0xFF
    return f"{crc:02X}"


def usual(typed: str) -> str:
    """A number in capitals and with its three dashes. It is empty if the text has another shape."""
    found = _NUMBER.fullmatch("".join(typed.split()).upper())
    return "{}-{}-{}{}-{}".format(*found.groups()) if found else ""


def day_of(number: str) -> date | None:
    """The day on which KSeF took the invoice."""
    try:
        return date.fromisoformat(number[11:19])
    except ValueError:
        return None


def read(typed: str, seller_nip: str, issue_date: date) -> str:
    """A typed number in its usual form, if it can be that of this seller's invoice."""
    number = usual(typed)
    if not number:
        raise Refusal(text("A KSeF number looks like 1234567890-20260605-0123456789AB-CD."))
    start, _, check = number.rpartition("-")
    nip = number[:10]
    if checksum(start) != check:
        raise Refusal(text("The number's last two characters do not match the rest. Look for a typing mistake."))
    if nip != bare_nip(seller_nip):
        raise Refusal(text("This number belongs to the seller with NIP {nip}.", nip=nip))
    day = day_of(number)
    if day is None:
        raise Refusal(text("The date in this number, {digits}, does not exist.", digits=number[11:19]))
    if day > timezone.localdate():
        raise Refusal(text("The date in this number, {day}, is in the future.", day=day))
    if day < issue_date:
        raise Refusal(text("This number was given before the invoice was issued."))
    return number


def verification_url(environment: str, seller_nip: str, issue_date: date, sha256: str) -> str:
    digest = urlsafe_b64encode(bytes.fromhex(sha256)).decode().rstrip("=")
    host = f"{_VERIFIERS[environment]}.ksef.mf.gov.pl"
    return f"https://{host}/invoice/{bare_nip(seller_nip)}/{issue_date:%d-%m-%Y}/{digest}"


def quoted_in(xml: bytes) -> list[str]:
    """The KSeF numbers of the original, or of the advance invoices, that an e-invoice names."""
    return re.findall(r"<NrKSeFFa\w+>([^<]+)<", xml.decode(errors="replace"))
