"""Elixir records, in which banks report mass payments. They have no header and no balances, and count in grosze.

Orders to pay are written in the same records, and must not be taken for money that has moved.
"""

import io
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.payments.bank.models import Format
from billing.payments.bank.readers import ours
from billing.payments.bank.readers.lines import Line, Page, account_number, at_row, grosze, unwrapped
from common.tables import cells, sheets
from common.text import Refusal, text

_RECORD = re.compile(
    r'(?:^|[\r\n]) *"?[1-9][0-9]{2}"?([,;\t|]) ?"?20[0-9]{2}-?[0-9]{2}-?[0-9]{2}"?\1 ?"?[0-9]+"?\1 ?"?[0-9]*"?\1'
)
_CREDIT, _DEBIT, _EITHER = "111", "222", "110"
_CELLS, _LINE = 12, 35
_COLLECTION = re.compile(r"(?:SWRK[ :=]*([0-9]{6,26})|([0-9]{20}|[0-9]{26}))")
_BANK = slice(2, 6)


@dataclass(frozen=True)
class _Party:
    account: str
    name: str


@dataclass(frozen=True)
class _Record:
    row: int
    kind: str
    day: date
    amount: Decimal
    sender: _Party
    receiver: _Party
    title: str
    collection: str


def recognises(content: str) -> bool:
    return bool(_RECORD.search(content[:2000]))


def read(content: str) -> list[Page]:
    found = _RECORD.search(content)
    rows = sheets.split(sheets.lines(io.StringIO(content.rstrip("\x1a"), newline=None)), found[1] if found else ",")
    records = [_record(number, row) for number, row in rows if any(map(str.strip, row))]
    own = ours.account()
    _refuse_orders([each for each in records if each.kind == _EITHER], own)
    # The account that was paid to may be a collection account, so only the operator's own names the statement.
    on_own = all(own in (each.sender.account, each.receiver.account) for each in records)
    page = Page(Format.ELIXIR, own if on_own else "")
    page.lines = sorted((_line(each, own) for each in records), key=lambda line: line.day)
    return [page]


def _record(number: int, row: list[str]) -> _Record:
    values = [each.strip() for each in row]
    try:
        if values[0] not in (_CREDIT, _DEBIT, _EITHER):
            cause = text(
                "“{value}” is not an Elixir record of a transfer (110, 111 or 222).", value=cells.clean(row[0])[:20]
            )
            raise Refusal(cause)
        if len(values) < _CELLS:
            raise Refusal(text("It has {found} cells, and needs {count}.", found=len(values), count=_CELLS))
        if not re.fullmatch("[0-9]{1,15}", values[2]):
            raise Refusal(text("“{value}” is not an amount in grosze.", value=cells.clean(values[2])[:60]))
        # A separator inside a name would have moved the title.
        if not re.fullmatch("[0-9]*", values[9] + values[10]):
            raise Refusal(text("It has more cells than the header. Is a comma or a semicolon left without quotes?"))
        sender, receiver = (_Party(account_number(cells.identifier(values[at])), _text(row[at + 2])) for at in (5, 6))
        tails = (found[1] or found[2] for each in values[_CELLS:] if (found := _COLLECTION.fullmatch(each)))
        day, amount = cells.day(cells.clean(values[1])), grosze(Decimal(values[2]) / 100)
    except Refusal as refusal:
        raise at_row(number, refusal.reasons[0]) from None
    return _Record(number, values[0], day, amount, sender, receiver, _text(row[11]), next(tails, ""))


def _text(cell: str) -> str:
    return unwrapped(cell.split("|"), _LINE)


def _refuse_orders(records: list[_Record], own: str) -> None:
    """These records do not say which way the money went. Orders all leave one account, and for other people's."""
    if not records or any(each.receiver.account == own != each.sender.account for each in records):
        return
    senders = {each.sender.account for each in records}
    at_our_bank = all(own and each.receiver.account[_BANK] == own[_BANK] for each in records)
    to_collection = ours.collects([each.receiver.account for each in records[:500]])
    if (own and own in senders) or not (to_collection or (at_our_bank and len(senders) > 1)):
        cause = text(
            "This looks like orders to pay, and not like a report of payments: "
            "none of them goes to the operator's account or to a collection account."
        )
        raise at_row(records[0].row, cause)


def _line(record: _Record, own: str) -> Line:
    paid_out = record.kind == _DEBIT or (record.kind == _EITHER and bool(own) and record.sender.account == own)
    other, us = (record.receiver, record.sender) if paid_out else (record.sender, record.receiver)
    # Some banks keep the counterparty in one place, whichever way the money goes.
    if own and other.account == own and (paid_out or not ours.collects([us.account])):
        other, us = us, other
    collection = "" if paid_out else record.collection if us.account in ("", own) else us.account
    amount = 0 - record.amount if paid_out else record.amount
    return Line(record.day, record.day, amount, record.title, other.name, other.account, collection).as_titled()
