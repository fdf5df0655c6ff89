"""What every reader returns."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.tables import cells
from common.text import Refusal, text

HOME_CURRENCY = "PLN"
_GROSZ, _LARGEST = Decimal("0.01"), 10**11


@dataclass
class Line:
    day: date
    value_day: date
    # Positive is money received.
    amount: Decimal
    title: str = ""
    name: str = ""
    other_account: str = ""
    collection: str = ""
    reference: str = ""
    lasting_reference: str = ""
    is_reversal: bool = False

    def __post_init__(self) -> None:
        self.title, self.name = tidy(self.title, 2000), tidy(self.name, 250)
        self.other_account, self.collection = account_number(self.other_account), account_number(self.collection)
        self.reference = "" if self.reference.strip() in ("NONREF", "NOTPROVIDED") else tidy(self.reference, 80)
        self.lasting_reference = tidy(self.lasting_reference, 80)


@dataclass
class Page:
    """One statement as the file has it."""

    format: str
    account: str = ""
    number: str = ""
    currency: str = HOME_CURRENCY
    opening: Decimal | None = None
    closing: Decimal | None = None
    # The closing balance's, which dates a statement without transfers.
    day: date | None = None
    lines: list[Line] = field(default_factory=list)

    def check_balances(self) -> None:
        if self.opening is None or self.closing is None:
            return
        moved = sum((line.amount for line in self.lines), Decimal("0.00"))
        if difference := self.closing - self.opening - moved:
            raise Refusal(
                text(
                    "Statement {number} does not add up: it opens with {opening} zł, its transfers come to {moved} zł, "
                    "and it closes with {closing} zł. The difference is {difference} zł.",
                    number=self.number or "1",
                    opening=self.opening,
                    moved=moved,
                    closing=self.closing,
                    difference=difference,
                )
            )


def tidy(written: str, most: int) -> str:
    return " ".join(cells.clean(written).split())[:most]


def account_number(written: str) -> str:
    """A Polish account as its 26 digits, and any other without spaces. Zeros stand for none."""
    bare = re.sub(r"[^0-9A-Z/]", "", written.upper()).strip("/")
    if polish := re.fullmatch(r"(?:.*/)?(?:PL)?([0-9]{26})(?:/?[A-Z]{3})?", bare):
        bare = polish[1]
    return bare[:40] if re.search("[1-9]", bare) else ""


def grosze(value: Decimal) -> Decimal:
    if abs(value) >= _LARGEST or value != value.quantize(_GROSZ):
        raise Refusal(text("{amount} is not an amount in złoty and grosze.", amount=value))
    return value.quantize(_GROSZ) + 0
