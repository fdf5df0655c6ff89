"""What a payer needs for a transfer."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Document

# Banks' support for longer amounts in the code is unconfirmed.
QR_LIMIT = Decimal(10_000)
# From this day a firm's transfer must quote the KSeF number (art. 108g of the VAT act).
KSEF_IN_TITLES = date(2027, 1, 1)
# A transfer's title is four lines of 35 characters, and its QR code holds less than one.
_TITLE_LENGTH, _CODED_TITLE_LENGTH = 140, 32


def ksef_number(document: Document) -> str:
    """The number that a transfer for this document must quote. Only a Polish firm's must, and never a trial's."""
    if not document.parties["buyer"]["nip"]:
        return ""
    einvoice = EInvoice.objects.filter(document=document).only("environment", "ksef_number").first()
    return einvoice.official_number if einvoice else ""


def transfer_title(debts: Sequence[Document | str]) -> str:
    """The title of one transfer for documents, and for older debts given by their references.

    It is empty if their KSeF numbers do not fit. A KSeF number stands first, where it fills the bank's first line.
    """
    named = [("", each) if isinstance(each, str) else (ksef_number(each), each.number) for each in debts]
    full = ", ".join(f"{in_ksef} {own}".strip() for in_ksef, own in named)
    if not any(in_ksef for in_ksef, _ in named):
        return full
    short = ", ".join(in_ksef or own for in_ksef, own in named)
    return next((title for title in (full, short) if len(title) <= _TITLE_LENGTH), "")


def lacks_ksef_number(document: Document) -> bool:
    """Whether its payer will have to look the number up in KSeF, because we do not know it yet."""
    if document.due_date < KSEF_IN_TITLES or not document.parties["buyer"]["nip"] or ksef_number(document):
        return False
    return EInvoice.objects.filter(document=document).exclude(state=EInvoice.State.VOID).exists()


def grouped_account(account: str) -> str:
    digits = _digits(account)
    if len(digits) != 26:
        return account
    return " ".join([digits[:2], *(digits[place : place + 4] for place in range(2, 26, 4))])


def transfer_code(seller: dict[str, Any], amount: Decimal, title: str) -> str | None:
    """The text of the QR code that Polish banking apps read, or None where they may not. A title is never cut."""
    account = _digits(seller["account"])
    if not 0 < amount < QR_LIMIT or len(account) != 26 or len(title) > _CODED_TITLE_LENGTH:
        return None
    fields = [_digits(seller["nip"]), "PL", account, f"{int(amount * 100):06d}"]
    return "|".join([*fields, _field(seller["name"], 20), _field(title, _CODED_TITLE_LENGTH), "", "", ""])


def _digits(written: str) -> str:
    return re.sub(r"[^0-9]", "", written)


def _field(written: str, length: int) -> str:
    return " ".join(written.replace("|", " ").split())[:length].rstrip()
