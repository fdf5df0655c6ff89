"""The XML that Santander and PKO BP each export in a form of their own."""

from decimal import Decimal
from typing import Any

from billing.payments.bank.models import Format
from billing.payments.bank.readers import labels
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, money, running, tidy
from billing.payments.bank.readers.markup import at, every, first, value
from common.tables import cells
from common.text import text


def pages_of(root: Any) -> list[Page]:
    """Empty for any other XML."""
    santander = [_santander(each) for each in root.iter("{*}statement") if every(each, "stmt")]
    return santander or [_pko(each) for each in root.iter("{*}account-history") if every(each, "operations")]


def _santander(node: Any) -> Page:
    page = Page(Format.XML, account_number(first(node, "account/iban", "account/account-no")))
    page.number = tidy(first(node, "stmt/stmt-no"), 40)
    page.currency = tidy(first(node, "account/currency") or HOME_CURRENCY, 3).upper()
    if page.currency != HOME_CURRENCY:
        return page
    if not (first(node, "stmt/begin-value") and first(node, "stmt/end-value")):
        raise at(node, text("The statement lacks its opening or closing balance."))
    page.opening, page.closing = value(node, money, "stmt/begin-value"), value(node, money, "stmt/end-value")
    page.day = value(node, cells.day, "stmt/end")
    for each in every(node, "transactions/trn"):
        day, title = value(each, cells.day, "exe-date"), first(each, "desc-base")
        other_day = value(each, cells.day, "creat-date", "exe-date")
        account, name = labels.account_and_name(first(each, "desc-opt"))
        line = Line(day, other_day, value(each, money, "value"), title, name, account)
        page.lines.append(line.as_titled())
    page.lines.sort(key=lambda line: line.day)
    return page


def _pko(node: Any) -> Page:
    account = account_number(first(node, "search/account"))
    rows: list[tuple[Line, Decimal | None]] = []
    held = 0
    for each in every(node, "operations/operation"):
        currency = next((found.get("curr") for found in every(each, "amount")), None) or HOME_CURRENCY
        if currency.upper() != HOME_CURRENCY:
            return Page(Format.XML, account, currency=tidy(currency, 3).upper())
        has_balance = any(map(str.isdigit, first(each, "ending-balance")))
        if not has_balance and labels.says_unbooked(first(each, "type"), first(each, "ending-balance")):
            held += 1
            continue
        amount = value(each, money, "amount")
        told = labels.read([tidy(first(each, "description"), 4000)], paid_in=amount > 0)
        days = value(each, cells.day, "exec-date"), value(each, cells.day, "order-date", "exec-date")
        line = Line(*days, amount, told["title"], told["name"], told["other_account"], told["collection"])
        rows.append((line.as_titled(), value(each, money, "ending-balance") if has_balance else None))
    page = running(Format.XML, account, rows)
    page.unbooked = held
    return page
