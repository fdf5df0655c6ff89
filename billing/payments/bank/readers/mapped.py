"""A bank's CSV or workbook, by a saved mapping of its columns."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from typing import Any

from billing.payments.bank.models import Format, Layout
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, grosze
from common.folding import fold, key
from common.tables import cells, sheets
from common.tables.table import Column, Table, head
from common.text import Refusal, text

_TOTAL = re.compile(r"\b(saldo|suma|razem|obroty|total|balance)\b")
_REVERSAL = re.compile(r"storno\b")


class Unmapped(Refusal):
    """A file in no known format, which a new mapping may make readable."""


def signature(header: Sequence[str]) -> str:
    return sha256("|".join(map(key, header)).rstrip("|").encode()).hexdigest()


def read(path: Path) -> list[Page]:
    layouts = {layout.signature: layout for layout in Layout.objects.all()}
    pages = []
    for sheet in sheets.readings_of(path):
        for number, row in head(sheet):
            if layout := layouts.get(signature(row)):
                pages += _pages(Table(sheet, number, row, ()), layout.columns)
                break
    if not pages:
        raise Unmapped(
            text(
                "The file is not MT940 or camt.053, and no saved mapping has its header. "
                "To map a table's columns, import it once on the page “Bank statements”."
            )
        )
    return pages


def _currency(cell: str) -> str:
    if key(cell) not in ("pln", "zl"):
        raise Refusal(text("Only złoty are booked, and this is in {currency}.", currency=cell[:10]))
    return HOME_CURRENCY


def _amount(cell: str) -> Decimal:
    found = re.fullmatch(r"(.*[0-9)-]) ?([A-Za-zł]{2,3})\.?", cell)
    if found:
        _currency(found[2])
    written = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", found[1] if found else cell)
    if re.fullmatch(r"[-+]?[0-9]{1,3}[.,][0-9]{3}", written):
        raise Refusal(text("“{value}” may be złoty or thousands. Write it with two decimals.", value=cell))
    return grosze(cells.number(written))


def _account(cell: str) -> str:
    return account_number(cells.identifier(cell))


_SIDES = cells.one_of({"C": "CR|CRDT|credit|MA|uznanie|wpływ|wpłata", "D": "DR|DBIT|debit|WN|obciążenie|wydatek"})
_READERS: dict[str, Callable[[str], Any]] = {
    "day": cells.day,
    **dict.fromkeys(("amount", "debit", "balance"), _amount),
    **dict.fromkeys(("other_account", "collection", "account"), _account),
    "currency": _currency,
    "side": _SIDES,
}


def _pages(table: Table, places: dict[str, int]) -> list[Page]:
    """A page for each of the operator's accounts."""
    found: dict[str, list[tuple[Line, Decimal | None]]] = {}
    for account, line, balance in rows_of(table, places):
        found.setdefault(account, []).append((line, balance))
    return [_page(account, lines) for account, lines in found.items()]


def rows_of(table: Table, places: dict[str, int], *, whole: bool = True) -> list[tuple[str, Line, Decimal | None]]:
    """Each transfer with the operator's account, and the balance after it."""
    table.titles = {role: table.header[place] or str(place + 1) for role, place in places.items()}
    columns = {role: Column(role, read=_READERS.get(role, str), required=role == "day") for role in places}
    found = []
    for number, row in table.body():
        written = {role: row[place] for role, place in places.items() if place < len(row)}
        has_amount = written.get("amount") or written.get("debit")
        if not written["day"][:1].isdigit() and (not has_amount or _TOTAL.search(fold(" ".join(row)))):
            continue
        before = len(table.faults)
        values = {role: table.read(number, columns[role], cell) for role, cell in written.items()}
        for role in ("amount",) * (not has_amount) + ("side",) * (written.get("side") == ""):
            table.fault(number, role, text("The cell is empty."))
        if len(table.faults) == before:
            found.append((values.get("account") or "", _line(values), values.get("balance")))
    if whole:
        table.settle_doubts()
    table.faults.refuse()
    if not found:
        raise Refusal(text("The table has a header and no rows."))
    return found


def _line(values: dict[str, Any]) -> Line:
    amount = (values["amount"] or 0) - abs(values.get("debit") or 0)
    if values.get("side"):
        amount = abs(amount) if values["side"] == "C" else -abs(amount)
    told = {role: values.get(role) or "" for role in ("title", "name", "other_account", "collection")}
    is_reversal = bool(_REVERSAL.match(fold(told["title"])))
    return Line(values["day"], values["day"], grosze(Decimal(amount)), is_reversal=is_reversal, **told)


def _page(account: str, rows: list[tuple[Line, Decimal | None]]) -> Page:
    """Banks list the newest first or last. Within one day only the balances tell which."""
    readings = []
    for ordered in (rows, rows[::-1]):
        (first, after_first), (last, closing) = ordered[0], ordered[-1]
        if first.day <= last.day:
            page = Page(Format.TABLE, account, lines=[line for line, _ in ordered])
            if after_first is None or closing is None:
                return page
            page.opening, page.closing = after_first - first.amount, closing
            readings.append((abs(closing - after_first - sum(line.amount for line in page.lines[1:])), page))
    return min(readings, key=lambda reading: reading[0])[1]
