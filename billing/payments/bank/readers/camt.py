"""ISO 20022 statements (camt.053), reports (camt.052) and notices (camt.054), of any version."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.payments.bank.models import Format
from billing.payments.bank.readers import markup
from billing.payments.bank.readers.lines import HOME_CURRENCY, Line, Page, account_number, grosze, tidy
from billing.payments.bank.readers.markup import at, every, first
from common.tables import cells
from common.text import Refusal, text

_KINDS = {
    Format.CAMT: "{*}BkToCstmrStmt/{*}Stmt",
    Format.CAMT052: "{*}BkToCstmrAcctRpt/{*}Rpt",
    Format.CAMT054: "{*}BkToCstmrDbtCdtNtfctn/{*}Ntfctn",
}
_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt", "AmtDtls/CntrValAmt/Amt")
_TITLES = ("RmtInf/Ustrd", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/AddtlRmtInf")
_LUMP = text("It is a batch of several transfers, and the statement does not give the amount of each in złoty.")


def read(content: str) -> list[Page]:
    return pages_of(markup.parsed(content))


def pages_of(root: Any) -> list[Page]:
    if pages := [_page(each, kind) for kind, path in _KINDS.items() for each in root.iterfind(f".//{path}")]:
        return pages
    raise Refusal(text("This XML is not a camt.053, camt.052 or camt.054, nor a statement of Santander or PKO BP."))


def _page(node: Any, kind: str) -> Page:
    page = Page(kind, account_number(first(node, "Acct/Id/IBAN", "Acct/Id/Othr/Id")))
    page.number = tidy(first(node, "LglSeqNb", "ElctrncSeqNb", "Id"), 40)
    named = [first(node, "Acct/Ccy"), *(each.get("Ccy") for each in every(node, "Bal/Amt"))]
    of_entries = [each.get("Ccy") for each in every(node, "Ntry/Amt")]
    named += [HOME_CURRENCY] if HOME_CURRENCY in of_entries else of_entries
    page.currency = tidy(next(filter(None, named), HOME_CURRENCY), 3).upper()
    if page.currency != HOME_CURRENCY:
        return page
    for entry in every(node, "Ntry"):
        if first(entry, "Sts", "Sts/Cd", "Sts/Prtry").upper() in ("BOOK", "BOOKED", ""):
            page.lines += _lines(entry, page.account)
        else:
            page.unbooked += 1
    _add_balances(page, node)
    return page


def _add_balances(page: Page, node: Any) -> None:
    balances = [(first(each, "Tp/CdOrPrtry/Cd", "Tp/Cd"), each) for each in every(node, "Bal")]
    # The pages of a long statement meet at interim balances.
    between = [each for code, each in balances if code == "ITBD"]
    opening = [each for code, each in balances if code in ("OPBD", "PRCD")] or between[:1]
    final = [each for code, each in balances if code == "CLBD"]
    closing = final or between[-1:]
    if not opening or not closing or opening[0] is closing[0]:
        if page.format == Format.CAMT:
            raise at(node, text("The statement lacks its opening or closing balance."))
        return
    start, end = _signed(opening[0]), _signed(closing[0])
    # A report during the day may have the morning's balance, and only what is new since the last report.
    if page.format == Format.CAMT or final or start + sum(line.amount for line in page.lines) == end:
        page.opening, page.closing, page.day = start, end, _day(closing[0], "Dt")


def _in_zloty(node: Any) -> list[Any]:
    return [each for each in every(node, *_AMOUNTS) if each.get("Ccy", HOME_CURRENCY).upper() == HOME_CURRENCY]


def _signed(node: Any, otherwise: str = "") -> Decimal:
    amounts, side = _in_zloty(node) or every(node, *_AMOUNTS), first(node, "CdtDbtInd") or otherwise
    if not amounts or side not in ("CRDT", "DBIT"):
        raise at(node, text("The amount or its direction is missing."))
    try:
        if (currency := amounts[0].get("Ccy", HOME_CURRENCY)).upper() != HOME_CURRENCY:
            raise Refusal(text("Only złoty are booked, and this is in {currency}.", currency=currency[:10]))
        amount = grosze(abs(cells.number((amounts[0].text or "").strip())))
    except Refusal as refusal:
        raise at(amounts[0], refusal.reasons[0]) from None
    return amount if side == "CRDT" else 0 - amount


def _day(node: Any, *names: str) -> date:
    try:
        return cells.day(first(node, *(f"{name}/{form}" for name in names for form in ("Dt", "DtTm")))[:10])
    except Refusal as refusal:
        raise at(node, refusal.reasons[0]) from None


def _lines(entry: Any, own: str) -> Iterator[Line]:
    whole = Line(
        day=_day(entry, "BookgDt", "ValDt"),
        value_day=_day(entry, "ValDt", "BookgDt"),
        amount=_signed(entry),
        title=first(entry, "AddtlNtryInf"),
        reference=first(entry, "AcctSvcrRef", "NtryRef"),
        is_reversal=first(entry, "RvslInd").lower() in ("true", "1"),
    )
    parts = every(entry, "NtryDtls/TxDtls")
    counted = first(entry, "NtryDtls/Btch/NbOfTxs").lstrip("0")
    amounts = _amounts(entry, parts, whole.amount) if len(parts) > 1 else [whole.amount]
    if not parts:
        yield whole
    elif amounts is None or (len(parts) == 1 and counted not in ("", "1")):
        listed = (_detailed(whole, part, own) for part in parts[:100])
        yield replace(whole, title="; ".join(f"{each.name}: {each.title}" for each in listed), doubt=_LUMP)
    else:
        for part, amount in zip(parts, amounts, strict=True):
            yield _detailed(replace(whole, amount=amount), part, own)


def _amounts(entry: Any, parts: list[Any], total: Decimal) -> list[Decimal] | None:
    """A batch's items. One without an amount in złoty has what the others leave, and two cannot be told apart."""
    side = first(entry, "CdtDbtInd")
    known = [_signed(part, side) if any(each.text for each in _in_zloty(part)) else None for part in parts]
    rest = total - sum(each for each in known if each is not None)
    if known.count(None) > 1:
        return None
    if None in known:
        paid_in = (first(parts[known.index(None)], "CdtDbtInd") or side) == "CRDT"
        if not rest or (rest > 0) != paid_in:
            return None
    elif rest:
        raise at(entry, text("The transfers differ from this total by {difference} zł.", difference=rest))
    return [rest if each is None else each for each in known]


def _detailed(line: Line, part: Any, own: str) -> Line:
    def account(role: str) -> str:
        return account_number(first(part, f"RltdPties/{role}Acct/Id/IBAN", f"RltdPties/{role}Acct/Id/Othr/Id"))

    def name(role: str) -> str:
        return first(part, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm")

    is_reversal = line.is_reversal or bool(every(part, "RtrInf"))
    # A reversal keeps the parties of what it reverses, though some banks swap them.
    other, ours = ("Dbtr", "Cdtr") if (line.amount > 0) != is_reversal else ("Cdtr", "Dbtr")
    if is_reversal and (account(other) == own or not (account(other) or name(other))):
        other, ours = ours, other
    collection = account(ours)
    if own and account(other) == own and account(ours) not in ("", own):
        # The bank has the operator on one side, whichever way the money goes.
        other, collection = ours, collection if line.amount > 0 else ""
    title = " ".join(each.text or "" for each in every(part, *_TITLES))
    return replace(
        line,
        title=title.strip() or first(part, "AddtlTxInf") or line.title,
        name=name(other),
        other_account=account(other),
        collection="" if collection == own else collection,
        reference=first(part, "Refs/AcctSvcrRef") or line.reference,
        is_reversal=is_reversal,
    )
