"""What a payer needs for a transfer."""

import re
from decimal import Decimal
from typing import Any

# Banks' support for longer amounts in the code is unconfirmed.
QR_LIMIT = Decimal(10_000)


def grouped_account(account: str) -> str:
    digits = _digits(account)
    if len(digits) != 26:
        return account
    return " ".join([digits[:2], *(digits[place : place + 4] for place in range(2, 26, 4))])


def transfer_code(seller: dict[str, Any], amount: Decimal, title: str) -> str | None:
    """The text of the QR code that Polish banking apps read, or None where they may not."""
    account = _digits(seller["account"])
    if not 0 < amount < QR_LIMIT or len(account) != 26:
        return None
    fields = [_digits(seller["nip"]), "PL", account, f"{int(amount * 100):06d}"]
    return "|".join([*fields, _field(seller["name"], 20), _field(title, 32), "", "", ""])


def _digits(written: str) -> str:
    return re.sub(r"[^0-9]", "", written)


def _field(written: str, length: int) -> str:
    return " ".join(written.replace("|", " ").split())[:length].rstrip()
