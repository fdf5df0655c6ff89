"""What every reader returns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.folding import fold, key
from common.tables import cells
from common.text import Refusal, Text, text

HOME_CURRENCY = "PLN"
_GROSZ, _LARGEST = Decimal("0.01"), 10**11
# It changes whenever a reader comes to give other titles, names or accounts for the same file.
_READING = "2"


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
    # Why a person must judge it. A statement's digest is of its `repr`, which therefore has no later fields.
    doubt: Text | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.title, self.name = tidy(self.title, 2000), tidy(self.name, 250)
        self.other_account, self.collection = account_number(self.other_account), account_number(self.collection)
        self.reference = "" if self.reference.strip() in ("NONREF", "NOTPROVIDED") else tidy(self.reference, 80)
        self.lasting_reference = tidy(self.lasting_reference, 80)

    def as_titled(self) -> "Line":
        """For formats in which only the title tells a reversal."""
        self.is_reversal = bool(re.match(r"storno\b", fold(self.title[:10])))
        return self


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
    # The file's name inside an archive.
    member: str = field(default="", repr=False)
    # The files beside it in the archive that cannot be statements.
    passed_over: list[str] = field(default_factory=list, repr=False)
    # How many card holds and pending entries were passed over.
    unbooked: int = field(default=0, repr=False)
    # The accounts that a table has on the operator's side of its transfers.
    ours: set[str] = field(default_factory=set, repr=False)
    reading: str = field(default=_READING, repr=False)

    def disbelieve_own_account(self) -> None:
        """No account pays itself. A bank that says so has named the wrong side, or did not know the other."""
        for line in self.lines:
            if is_same_account(line.other_account, self.account):
                line.other_account = ""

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


def is_account(written: str) -> bool:
    """Whether it is a Polish account or an IBAN, and nothing else."""
    bare = re.sub(r"[ '-]", "", written[:60])
    return bool(re.fullmatch(r"[0-9]{26}|[A-Z]{2}[0-9]{2}[A-Z]{0,4}[0-9]{10,26}", bare))


def is_same_account(one: str, other: str) -> bool:
    """Either may lack its check digits."""
    return bool(one) and one[-24:] == other[-24:]


def unwrapped(pieces: Iterable[str], full: int) -> str:
    """A piece that fills its line goes on in the next without a space."""
    return "".join(piece if len(piece) >= full else f"{piece} " for piece in pieces)


def at_row(row: int, cause: Text) -> Refusal:
    return Refusal(text("Row {row}: {cause}", row=str(row), cause=cause))


def zloty(cell: str) -> str:
    if key(cell) not in ("pln", "zl"):
        raise Refusal(text("Only złoty are booked, and this is in {currency}.", currency=cell[:10]))
    return HOME_CURRENCY


def money(cell: str) -> Decimal:
    found = re.fullmatch(r"(.*[0-9)-]) ?([A-Za-zł]{2,3})\.?", cell)
    if found:
        zloty(found[2])
    written = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", found[1] if found else cell)
    if re.fullmatch(r"[-+]?[0-9]{1,3}[.,][0-9]{3}", written):
        raise Refusal(text("“{value}” may be złoty or thousands. Write it with two decimals.", value=cell))
    return grosze(cells.number(written))


def running(form: str, account: str, rows: Sequence[tuple[Line, Decimal | None]]) -> Page:
    """A page of transfers that each have the balance after them, or none.

    Banks list the newest first or last. Within one day only the balances tell which.
    """
    readings = []
    for ordered in (rows, rows[::-1]) if rows else ():
        (first, after_first), (last, closing) = ordered[0], ordered[-1]
        if first.day <= last.day:
            page = Page(form, account, lines=[line for line, _ in ordered])
            if after_first is None or closing is None:
                return page
            page.opening, page.closing = after_first - first.amount, closing
            readings.append((abs(closing - after_first - sum(line.amount for line in page.lines[1:])), page))
    return min(readings, key=lambda reading: reading[0])[1] if readings else Page(form, account)


def grosze(value: Decimal) -> Decimal:
    if abs(value) >= _LARGEST or value != value.quantize(_GROSZ):
        raise Refusal(text("{amount} is not an amount in złoty and grosze.", amount=value))
    return value.quantize(_GROSZ) + 0
