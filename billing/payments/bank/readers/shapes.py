"""Where a bank's table begins in a sheet, and what kind of value each column holds."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256

from billing.payments.bank.readers.lines import HOME_CURRENCY, account_number, is_account, money
from common.tables import cells
from common.tables.sheets import Sheet
from common.tables.table import head
from common.text import Refusal

DAY, NUMBER, ACCOUNT, CURRENCY, WORDS, EMPTY = "day", "number", "account", "currency", "words", ""
_CURRENCIES = {HOME_CURRENCY, "EUR", "USD", "GBP", "CHF", "CZK", "SEK", "NOK", "DKK", "HUF"}
_DECIMALS = re.compile(r"[0-9][.,][0-9]{1,2}(?![0-9])")
# Santander's first row: two dates, the account, its holder, the currency and the balances.
_SUMMARY = [DAY, DAY, ACCOUNT, WORDS, CURRENCY]


@dataclass(frozen=True)
class Shape:
    sheet: Sheet
    # The row that the transfers follow.
    start: int
    # Its cells are empty if the table has no header.
    header: list[str]
    # The first transfers, each as wide as the header.
    rows: list[list[str]]
    # From a row about the account that stands in a header's place.
    account: str = ""
    currency: str = HOME_CURRENCY

    @property
    def kinds(self) -> list[str]:
        return kinds_of(self.rows)

    @property
    def signature(self) -> str:
        """Of a table without a header."""
        return sha256(f"#{','.join(self.kinds).rstrip(',')}".encode()).hexdigest()


def reads(read: Callable[[str], object], cell: str) -> bool:
    try:
        read(cell)
    except Refusal:
        return False
    return True


def kind_of(cell: str) -> str:
    if not cell.strip("' -"):
        return EMPTY
    if is_account(cell):
        return ACCOUNT
    if cell in _CURRENCIES:
        return CURRENCY
    # Five digits could be a spreadsheet's date, but are more often an amount.
    if reads(cells.day, cell) and not re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", cell):
        return DAY
    return NUMBER if reads(money, cell) else WORDS


def kinds_of(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each column's most frequent kind."""
    counts = [Counter(filter(None, map(kind_of, column))) for column in zip(*rows, strict=False)]
    return [each.most_common(1)[0][0] if each else EMPTY for each in counts]


def has_decimals(cell: str) -> bool:
    return bool(_DECIMALS.search(cell)) and kind_of(cell) == NUMBER


def find(sheets: Sequence[Sheet]) -> Shape | None:
    """The widest table with a header, or else the widest without one."""
    heads = []
    for sheet in sheets:
        with suppress(Refusal):
            heads.append((sheet, [(number, row) for number, row in head(sheet) if any(row)]))
    if headed := [shape for sheet, rows in heads for shape in _headed(sheet, rows)]:
        return max(headed, key=lambda shape: _filled(shape.header))
    bare = [shape for sheet, rows in heads if (shape := _bare(sheet, rows))]
    return max(bare, key=lambda shape: len(shape.header), default=None)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _is_transfer(row: list[str]) -> bool:
    return any(reads(cells.day, each) for each in row) and sum(any(map(str.isdigit, each)) for each in row) > 1


def _padded(row: list[str], width: int) -> list[str]:
    return [*row, *[""] * width][:width]


def _headed(sheet: Sheet, rows: list[tuple[int, list[str]]]) -> list[Shape]:
    """A header is a row of words above a row with a date and a number. A title is much narrower than that row."""
    found = []
    for place, (number, row) in enumerate(rows[:-1]):
        following = rows[place + 1][1]
        if _filled(row) < 2 or 2 * _filled(row) < _filled(following) or not _is_transfer(following):
            continue
        if not any(reads(cells.number, each) or reads(cells.day, each) or is_account(each) for each in row):
            below = [_padded(each, len(row)) for _, each in rows[place + 1 :] if _is_transfer(each)]
            found.append(Shape(sheet, number, row, below))
    return found


def _bare(sheet: Sheet, rows: list[tuple[int, list[str]]]) -> Shape | None:
    listed = [(number, row) for number, row in rows if {DAY, NUMBER} <= set(map(kind_of, row))]
    # Without a header to say otherwise, whole numbers may be grosze.
    if not any(has_decimals(cell) for _, row in listed for cell in row):
        return None
    width = max(len(row) for _, row in listed)
    first, *rest = (_padded(row, width) for _, row in listed)
    # A first transfer that is spoilt must be refused, and not passed over as a title.
    start = next(number for number, row in rows if DAY in map(kind_of, row) and 2 * _filled(row) > _filled(first)) - 1
    kinds = list(map(kind_of, first))
    if not _is_summary(kinds, kinds_of(rest)):
        about = [cell for number, row in rows if number <= start for cell in row if is_account(cell)]
        return Shape(sheet, start, [""] * width, [first, *rest], account_number(about[0]) if len(about) == 1 else "")
    currency = first[kinds.index(CURRENCY)] if CURRENCY in kinds else HOME_CURRENCY
    return Shape(sheet, listed[0][0], [""] * width, rest, account_number(first[kinds.index(ACCOUNT)]), currency)


def _is_summary(first: list[str], rest: list[str]) -> bool:
    """Whether the first row is about the account. It has dates and amounts too, but in other places."""
    if not rest:
        return first[: len(_SUMMARY)] == _SUMMARY
    moved = {kind for kind, below in zip(first, rest, strict=True) if below not in (kind, EMPTY)}
    return ACCOUNT in first and (CURRENCY in moved or (ACCOUNT in moved and (CURRENCY in first or len(moved) > 1)))
