"""ISO 20022 camt.053, of any version."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from lxml import etree

from billing.payments.bank.models import Format
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, grosze, tidy
from common.tables import cells
from common.text import Refusal, Text, text

_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
_TITLES = ("RmtInf/Ustrd", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/AddtlRmtInf")


def read(content: str) -> list[Page]:
    if "<!DOCTYPE" in content:
        raise Refusal(text("An XML statement may not have a DOCTYPE."))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        # The text is decoded already, whatever its declaration says.
        root = etree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", content), parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise Refusal(text("The XML is damaged: {cause}", cause=str(error)[:200])) from None
    if pages := [_page(each) for each in root.iterfind(".//{*}BkToCstmrStmt/{*}Stmt")]:
        return pages
    raise Refusal(text("This XML is not a camt.053 statement."))


def _all(node: Any, *paths: str) -> list[Any]:
    return [found for path in paths for found in node.iterfind("/".join(f"{{*}}{name}" for name in path.split("/")))]


def _text(node: Any, *paths: str) -> str:
    return next((written for each in _all(node, *paths) if (written := (each.text or "").strip())), "")


def _at(node: Any, cause: Text) -> Refusal:
    return Refusal(text("Row {row}: {cause}", row=str(node.sourceline), cause=cause))


def _page(node: Any) -> Page:
    page = Page(Format.CAMT, account_number(_text(node, "Acct/Id/IBAN", "Acct/Id/Othr/Id")))
    page.number = tidy(_text(node, "LglSeqNb", "ElctrncSeqNb", "Id"), 40)
    named = [_text(node, "Acct/Ccy"), *(each.get("Ccy") for each in _all(node, "Bal/Amt", "Ntry/Amt"))]
    page.currency = tidy(next(filter(None, named), HOME_CURRENCY), 3).upper()
    if page.currency != HOME_CURRENCY:
        return page
    balances = [(_text(each, "Tp/CdOrPrtry/Cd", "Tp/Cd"), each) for each in _all(node, "Bal")]
    # The pages of a long statement meet at interim balances.
    between = [each for code, each in balances if code == "ITBD"]
    opening = [each for code, each in balances if code in ("OPBD", "PRCD")] or between[:1]
    closing = [each for code, each in balances if code == "CLBD"] or between[-1:]
    if not opening or not closing or opening[0] is closing[0]:
        raise _at(node, text("The statement lacks its opening or closing balance."))
    page.opening, page.closing, page.day = _signed(opening[0]), _signed(closing[0]), _day(closing[0], "Dt")
    for entry in _all(node, "Ntry"):
        if _text(entry, "Sts", "Sts/Cd", "Sts/Prtry") in ("BOOK", ""):
            page.lines += _lines(entry, page.account)
    return page


def _signed(node: Any, otherwise: str = "") -> Decimal:
    amounts, side = _all(node, *_AMOUNTS), _text(node, "CdtDbtInd") or otherwise
    if not amounts or side not in ("CRDT", "DBIT"):
        raise _at(node, text("The amount or its direction is missing."))
    try:
        if (currency := amounts[0].get("Ccy", HOME_CURRENCY)).upper() != HOME_CURRENCY:
            raise Refusal(text("Only złoty are booked, and this is in {currency}.", currency=currency[:10]))
        amount = grosze(abs(cells.number((amounts[0].text or "").strip())))
    except Refusal as refusal:
        raise _at(amounts[0], refusal.reasons[0]) from None
    return amount if side == "CRDT" else 0 - amount


def _day(node: Any, *names: str) -> date:
    try:
        return cells.day(_text(node, *(f"{name}/{form}" for name in names for form in ("Dt", "DtTm")))[:10])
    except Refusal as refusal:
        raise _at(node, refusal.reasons[0]) from None


def _lines(entry: Any, own: str) -> Iterator[Line]:
    whole = Line(
        day=_day(entry, "BookgDt", "ValDt"),
        value_day=_day(entry, "ValDt", "BookgDt"),
        amount=_signed(entry),
        title=_text(entry, "AddtlNtryInf"),
        reference=_text(entry, "AcctSvcrRef", "NtryRef"),
        is_reversal=_text(entry, "RvslInd").lower() in ("true", "1"),
    )
    parts, side = _all(entry, "NtryDtls/TxDtls"), _text(entry, "CdtDbtInd")
    amounts = [_signed(part, side) for part in parts] if len(parts) > 1 else [whole.amount]
    if difference := whole.amount - sum(amounts):
        raise _at(entry, text("The transfers differ from this total by {difference} zł.", difference=difference))
    if not parts:
        yield whole
    for part, amount in zip(parts, amounts, strict=False):
        yield _detailed(replace(whole, amount=amount), part, own)


def _detailed(line: Line, part: Any, own: str) -> Line:
    def account(role: str) -> str:
        return account_number(_text(part, f"RltdPties/{role}Acct/Id/IBAN", f"RltdPties/{role}Acct/Id/Othr/Id"))

    def name(role: str) -> str:
        return _text(part, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm")

    is_reversal = line.is_reversal or bool(_all(part, "RtrInf"))
    # A reversal keeps the parties of what it reverses, though some banks swap them.
    other, ours = ("Dbtr", "Cdtr") if (line.amount > 0) != is_reversal else ("Cdtr", "Dbtr")
    if is_reversal and (account(other) == own or not (account(other) or name(other))):
        other, ours = ours, other
    title = " ".join(each.text or "" for each in _all(part, *_TITLES))
    return replace(
        line,
        title=title.strip() or _text(part, "AddtlTxInf") or line.title,
        name=name(other),
        other_account=account(other),
        collection="" if account(ours) == own else account(ours),
        reference=_text(part, "Refs/AcctSvcrRef") or line.reference,
        is_reversal=is_reversal,
    )
