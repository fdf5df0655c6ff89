"""Pekao's own text export: each row has a tag, and then cells in quotation marks."""

import re

from billing.payments.bank.models import Format
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, at_row, money, tidy
from common.tables import cells
from common.text import Refusal, text

_TAG = re.compile(r'\s*"?#([A-Z_]{1,20})#"?[ \t;,]*')
# Quotation marks inside a cell are not doubled.
_BETWEEN = re.compile(r'"(?:[ \t]++|[;,])"')
_BALANCE_CELLS, _TRANSFER_CELLS = 4, 6


def recognises(content: str) -> bool:
    return bool(_TAG.match(content)) and bool(re.search(r'#(SALDO|OPERACJA)#"?[ \t;,]+"', content))


def read(content: str) -> list[Page]:
    pages: list[Page] = []
    for row, tag, pieces in _rows(content):
        values = _BETWEEN.split(" ".join(pieces).strip(" \t;,\x1a").removeprefix('"').removesuffix('"'))
        try:
            if tag == "SALDO":
                pages.append(_page(values))
            elif tag == "OPERACJA":
                if not pages:
                    raise Refusal(text("The statement lacks its opening or closing balance."))
                pages[-1].lines.append(_line(values, pages[-1].currency))
        except Refusal as refusal:
            raise at_row(row, refusal.reasons[0]) from None
    if not pages:
        raise Refusal(text("The statement lacks its opening or closing balance."))
    for page in pages:
        # The bank lists the newest first.
        page.lines.reverse()
        page.lines.sort(key=lambda line: line.day)
    return pages


def _rows(content: str) -> list[tuple[int, str, list[str]]]:
    rows: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", content), 1):
        if found := _TAG.match(line):
            rows.append((number, found[1], [line[found.end() :]]))
        elif rows and line.strip():
            rows[-1][2].append(line)
    return rows


def _counted(values: list[str], count: int) -> list[str]:
    if len(values) < count:
        raise Refusal(text("It has {found} cells, and needs {count}.", found=len(values), count=count))
    return [cells.clean(each) for each in values[:count]]


def _page(values: list[str]) -> Page:
    account, opening, closing, currency = _counted(values, _BALANCE_CELLS)
    currency = tidy(currency, 3).upper() or HOME_CURRENCY
    return Page(Format.PEKAO, account_number(account), "", currency, money(opening), money(closing))


def _line(values: list[str], expected: str) -> Line:
    amount, title, name, currency, written, account = _counted(values, _TRANSFER_CELLS)
    day = cells.day(written)
    if currency.upper() not in ("", expected):
        raise Refusal(text("Only złoty are booked, and this is in {currency}.", currency=currency[:10]))
    return Line(day, day, money(amount), title, name, account).as_titled()
