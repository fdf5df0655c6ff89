"""A bank's CSV, workbook or web page, by a saved mapping of its columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from typing import Any

from billing.payments.bank.models import Format, Layout
from billing.payments.bank.readers import columns, decoding, labels, ours, shapes
from billing.payments.bank.readers.lines import Line, Page, account_number, grosze, is_account, money, running, zloty
from common.folding import fold, key
from common.tables import cells, sheets
from common.tables.table import Column, Table, head
from common.text import Refusal, joined, text

_TOTAL = re.compile(r"\b(saldo|suma|razem|obroty|total|balance)\b")
_BOOKED_ON = ("dataksieg", "datazaksieg", "datarozliczenia", "completeddate")
# Between cells that share the last column.
_JOINT = "\N{SYMBOL FOR UNIT SEPARATOR}"
_MONEY = ("amount", "debit", "balance")


class Unmapped(Refusal):
    """A file in no known format, which a new mapping may make readable."""


@dataclass
class _Read:
    rows: list[tuple[str, Line, Decimal | None]] = field(default_factory=list)
    unbooked: int = 0
    # The accounts on the operator's side of the transfers.
    ours: set[str] = field(default_factory=set)
    # The currency of each account that is not kept in złoty.
    foreign: dict[str, str] = field(default_factory=dict)


def signature(header: Sequence[str]) -> str:
    return sha256("|".join(map(key, header)).rstrip("|").encode()).hexdigest()


def read(path: Path) -> list[Page]:
    layouts = {layout.signature: layout for layout in Layout.objects.all()}
    readings, pages, unread = decoding.readings_of(path), [], []
    for sheet in readings:
        if found := _by_header(sheet, layouts):
            pages += found
            if isinstance(sheet, sheets.TextSheet):
                return pages
        else:
            unread.append(sheet)
    for ways in [unread] if isinstance(next(iter(readings), None), sheets.TextSheet) else [[each] for each in unread]:
        shape = shapes.find(ways)
        if shape and not any(shape.header) and (layout := _fitting(shape, list(layouts.values()))):
            pages += _without_header(shape, layout)
    if not pages:
        raise Unmapped(
            text(
                "The file is not MT940 or camt.053, and no saved mapping has its header. "
                "To map a table's columns, import it once on the page “Bank statements”."
            )
        )
    return pages


def _by_header(sheet: sheets.Sheet, layouts: dict[str, Layout]) -> list[Page]:
    rows = head(sheet)
    for place, (number, row) in enumerate(rows):
        if layout := layouts.get(signature(row)):
            return _pages(Table(sheet, number, row, ()), layout, _accounts_by_name(rows[:place]))
    return []


def _accounts_by_name(above: list[tuple[int, list[str]]]) -> dict[str, str]:
    """ING lists the accounts above the table, and then calls them by name."""
    found: dict[str, set[str]] = {}
    for _, row in above:
        if len(numbers := {account_number(cell) for cell in row if is_account(cell)}) == 1:
            for cell in row:
                found.setdefault(key(re.sub(r"\([A-Z]{3}\)$", "", cell)), set()).update(numbers)
    return {name: min(numbers) for name, numbers in found.items() if name and len(numbers) == 1}


def _fitting(shape: shapes.Shape, layouts: list[Layout]) -> Layout | None:
    """The mapping without a header whose sample has the same kinds of values in the same places."""
    kinds = shape.kinds

    def fits(layout: Layout) -> bool:
        saved = shapes.kinds_of(layout.sample)
        if len(saved) != len(shape.header) and _used(saved) != _used(kinds):
            return False
        # A title may be just a number or a date.
        loose = {layout.columns.get("title"), layout.columns.get("name")}
        differing = [
            (at, {*pair}) for at, pair in enumerate(zip(saved, kinds, strict=False)) if all(pair) and len({*pair}) > 1
        ]
        return all(at in loose and shapes.ACCOUNT not in pair for at, pair in differing)

    bare = [each for each in layouts if not any(each.header)]
    found = [each for each in bare if each.signature == shape.signature] or list(filter(fits, bare))
    if len({str(sorted(each.columns.items())) for each in found}) > 1 and shape.rows:
        names = joined(each.name for each in found)
        raise Refusal(text("The table has no header, and several mappings fit it: {names}.", names=names))
    return next(iter(found), None)


def _used(kinds: list[str]) -> int:
    return max((at for at, kind in enumerate(kinds, 1) if kind), default=0)


def _without_header(shape: shapes.Shape, layout: Layout) -> list[Page]:
    if not shape.rows or not shapes.reads(zloty, shape.currency):
        return [Page(Format.TABLE, shape.account, currency=shape.currency)]
    # The first rows may be narrower than later ones.
    width = max(len(shape.header), len(layout.header))
    return _pages(Table(shape.sheet, shape.start, [""] * width, ()), layout, {"": shape.account})


def _account(cell: str) -> str:
    return account_number(cells.identifier(cell))


def _own_account(cell: str) -> str:
    """A number, or the name by which the bank calls the account."""
    inside = re.search(r"(?<![0-9])[0-9]{2}(?: ?[0-9]{4}){6}(?![0-9])", cell)
    return _account(inside[0]) if inside else cells.identifier(cell)


_READERS: dict[str, Callable[[str], Any]] = {
    "day": cells.day,
    **dict.fromkeys(_MONEY, money),
    **dict.fromkeys(("other_account", "collection", "our account"), _account),
    "account": _own_account,
    "currency": zloty,
    "side": columns.side,
}


def _pages(table: Table, layout: Layout, numbers: dict[str, str]) -> list[Page]:
    """A page for each of the operator's accounts."""
    read = _read(table, layout.columns, whole=True)
    found: dict[str, list[tuple[Line, Decimal | None]]] = {}

    def named(account: str) -> str:
        known = numbers.get(key(account)) or account_number(account)
        return known or (key(account).upper()[:40] if key(account).strip("0") else "")

    for account, line, balance in read.rows:
        found.setdefault(named(account), []).append((line, balance))
    pages = [running(Format.TABLE, account, lines) for account, lines in found.items()] or [Page(Format.TABLE)]
    pages[0].unbooked = read.unbooked
    for page in pages:
        page.ours = read.ours
        page.reading += sha256(repr((layout.signature, sorted(layout.columns.items()))).encode()).hexdigest()[:12]
    return pages + [Page(Format.TABLE, named(account), currency=code) for account, code in read.foreign.items()]


def rows_of(table: Table, places: dict[str, int], *, whole: bool = True) -> list[tuple[str, Line, Decimal | None]]:
    """Each transfer with the operator's account, and the balance after it."""
    return _read(table, places, whole=whole).rows


def _read(table: Table, places: dict[str, int], *, whole: bool) -> _Read:
    found, own = _Read(), ours.account()
    table.header = [*table.header, *[""] * (max(places.values()) + 1 - len(table.header))]
    keys, rows = [key(title) for title in table.header], []
    for number, row in table.body(_within_header(table)):
        has_amount = any(row[places[role]] for role in ("amount", "debit") if role in places)
        dated = row[places["day"]][:1].isdigit()
        if not dated and has_amount and _TOTAL.search(fold(" ".join(row))) and not labels.says_unbooked(*row):
            continue
        if _is_unbooked(row, keys, places):
            found.unbooked += 1
        elif dated or has_amount:
            rows.append((number, row))
    if foreign := _foreign_accounts([row for _, row in rows], places):
        found.foreign, rows = foreign, [(number, row) for number, row in rows if row[places["account"]] not in foreign]
    plan = columns.plan(table.header, [row for _, row in rows], places, own)
    table.titles = {role: table.header[place] or str(place + 1) for role, place in plan.places.items()}
    for number, row in rows:
        before = len(table.faults)
        values = _values(table, number, row, plan)
        if len(table.faults) == before:
            line = _line(values, own, plan)
            found.rows.append((values.get("account") or "", line, values.get("balance")))
            found.ours.add(values.get("our account") or "")
    if whole:
        table.settle_doubts()
    table.faults.refuse()
    if not found.rows and not found.unbooked:
        raise Refusal(text("The table has a header and no rows."))
    return found


def _foreign_accounts(rows: list[list[str]], places: dict[str, int]) -> dict[str, str]:
    """Those with every row in one other currency, in a table that has an account in złoty too."""
    currencies: dict[str, set[str]] = {}
    for row in rows if "account" in places else ():
        code = row[places["currency"]] if "currency" in places else row[places["amount"]][-3:]
        currencies.setdefault(row[places["account"]], set()).add(code)
    foreign = {
        account: code
        for account, (code, *others) in currencies.items()
        if account and not others and re.fullmatch("[A-Z]{3}", code) and not shapes.reads(zloty, code)
    }
    return foreign if len(foreign) < len(currencies) else {}


def _within_header(table: Table) -> Iterator[tuple[int, list[str]]]:
    """Labelled details may run on past the last column. They are then kept in it together."""
    width = len(table.header)
    for number, row in table.sheet.rows():
        beyond = [cell for cell in row[width:] if cell.strip()]
        if beyond and not table.header[-1] and all(labels.is_labelled(cell.strip()) for cell in beyond):
            yield number, [*row[: width - 1], _JOINT.join([row[width - 1], *beyond])]
        else:
            yield number, row


def _is_unbooked(row: list[str], keys: list[str], places: dict[str, int]) -> bool:
    """A card hold, or an order that is pending or was declined. If it goes through, a later file lists it."""

    def cell(role: str) -> str:
        return row[places[role]] if role in places else ""

    def has_figure(written: str) -> bool:
        return any(map(str.isdigit, written))

    titled = list(zip(keys, row, strict=True))
    if not has_figure(cell("amount") + cell("debit")):
        return any("blokad" in title and has_figure(written) for title, written in titled)
    if labels.says_unbooked(*(written for title, written in titled if title.startswith(("stat", "stan")))):
        return True
    if has_figure(cell("balance")) and has_figure(cell("day")):
        return False
    # A payer may write anything in a title.
    typed = {places.get("title"), places.get("name")} if has_figure(cell("day")) else set()
    telling = (at for at, title in enumerate(keys) if at not in typed and not title.startswith(("tytul", "opis")))
    if labels.says_unbooked(*(row[at] for at in telling)):
        return True
    paid_out = cell("amount").startswith("-") or has_figure(cell("debit"))
    undated = any(title.startswith(_BOOKED_ON) and not has_figure(written) for title, written in titled)
    return paid_out and undated and not has_figure(cell("balance"))


def _values(table: Table, number: int, row: list[str], plan: columns.Plan) -> dict[str, Any]:
    def read(written: dict[str, str]) -> dict[str, Any]:
        return {role: table.read(number, _column(role), cell) for role, cell in written.items()}

    plain = {role: row[at] for role, at in plan.places.items() if role not in columns.TOLD}
    for role in ("amount",) * (not plain["amount"] and not plain.get("debit")) + ("side",) * (plain.get("side") == ""):
        table.fault(number, role, text("The cell is empty."))
    values = read(plain)
    amount = (values["amount"] or 0) - abs(values.get("debit") or 0)
    if values.get("side"):
        amount = abs(amount) if values["side"] == "C" else -abs(amount)
    told = _told(row, plan, paid_in=amount > 0)
    if "account" in plan.places and plan.places["account"] in plan.pairs.get("other_account", ()):
        values["account"] = account_number(told["our account"])
    return values | read(told) | {"amount": amount}


def _column(role: str) -> Column:
    return Column(role, read=_READERS.get(role, str), required=role == "day")


def _told(row: list[str], plan: columns.Plan, *, paid_in: bool) -> dict[str, str]:
    told = {role: row[at] for role, at in plan.places.items() if role in columns.TOLD and at not in plan.labelled}
    if "name" in plan.pairs:
        told["name"], told["our name"] = (row[at] for at in plan.pairs["name"][:: 1 if paid_in else -1])
    if pair := plan.pairs.get("other_account"):
        told["other_account"], told["our account"] = (row[at] for at in pair[:: 1 if paid_in else -1])
        if plan.places.get("collection", pair[1]) in pair:
            told["collection"] = told["our account"] if paid_in else ""
    if plan.labelled:
        details = labels.read(
            [part for at in plan.labelled for part in map(str.strip, row[at].split(_JOINT))], paid_in=paid_in
        )
        told = details | {role: cell for role, cell in told.items() if cell}
    if not told.get("other_account"):
        told["other_account"], told["name"] = labels.account_and_name(told.get("name", ""))
    return told


def _line(values: dict[str, Any], own: str, plan: columns.Plan) -> Line:
    told: dict[str, Any] = {role: values.get(role) or "" for role in columns.TOLD}
    line = Line(values["day"], values["day"], grosze(Decimal(values["amount"])), **told).as_titled()
    own = account_number(values.get("account") or "") or own
    if own and line.other_account == own:
        if line.is_reversal and values.get("our account"):
            # A reversal may keep the parties of what it reverses.
            name = values.get("our name") or ("" if "name" in plan.pairs else line.name)
            line = Line(line.day, line.day, line.amount, line.title, name, values["our account"], is_reversal=True)
        elif line.amount < 0 and not plan.pairs.get("other_account") and (line.collection or plan.sender_only):
            line.other_account, line.collection = line.collection, ""
    if line.collection == own:
        line.collection = ""
    return line
