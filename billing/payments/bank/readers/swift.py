"""MT940 statements and MT942 interim reports.

The library reads single fields. Its reader of whole files drops the spaces at which lines are wrapped, merges
transfers that have no type code, and cannot say which line is wrong.
"""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from mt940 import models, tags
from mt940.options import Options

from billing.payments.bank.models import Format
from billing.payments.bank.readers import details
from billing.payments.bank.readers.lines import Line, Page, account_number, grosze, tidy
from common.text import Refusal, text

_TAG = re.compile(r"\s*:(13D?|2[015]|25P|28C?|34F|6[02][FM]?|6[145]|86|90[CD]|NS):")
# Of a transfer or a balance. The standard allows about 80 characters.
_LONGEST_FIELD = 300
_CONTEXT = models.Transactions(options=Options.all())
# This variant allows the long references that Polish banks write.
_TRANSFER, _BALANCE = tags.StatementGLS(), tags.OpeningBalance()


@dataclass
class _Field:
    row: int
    tag: str
    lines: list[str]

    @property
    def value(self) -> str:
        return self.lines[0].strip()

    def unreadable(self) -> Refusal:
        cause = text("Field :{tag}: cannot be read: “{value}”.", tag=self.tag, value=tidy(self.value, 60))
        return Refusal(text("Row {row}: {cause}", row=str(self.row), cause=cause))


def recognises(content: str) -> bool:
    return all(re.search(rf"(?:^|[\r\n])[ \t]*:{tag}:", content) for tag in ("25P?", "(?:6[012][FM]?|34F|13D)"))


def read(content: str) -> list[Page]:
    groups: list[list[_Field]] = [[]]
    seen: set[str] = set()
    for field in _fields(content):
        kind = field.tag[:2]
        if (kind == "20" and seen) or (kind in ("25", "60") and kind in seen):
            # A further page may come without a heading of its own.
            heading = {each.tag[:2]: each for each in groups[-1] if kind == "60" and each.tag[:2] in ("25", "28")}
            groups.append(list(heading.values()))
            seen = set()
        seen.add(kind)
        groups[-1].append(field)
    return [_page(group) for group in groups if group]


def _fields(content: str) -> list[_Field]:
    fields: list[_Field] = []
    rows = re.split(r"(?<!\r)\r*\n|\r", content)
    # A space at a line's end belongs to the wrapped text, unless every line has it.
    padding = " " * min(len(each) - len(each.rstrip(" ")) for each in rows if len(each.strip()) > 1)
    for row, written in enumerate(rows, 1):
        line = re.sub(r"[\x00-\x08\x0b-\x1f\ufeff]|^.*\{4:", "", written.removesuffix(padding))
        if found := _TAG.match(line):
            fields.append(_Field(row, found[1], [line[found.end() :]]))
        elif fields and line.strip() and not re.fullmatch(r"-(\}.*)?", line.strip()):
            fields[-1].lines.append(line)
    return fields


def _page(fields: list[_Field]) -> Page:
    by_kind = {field.tag[:2]: field for field in fields}
    interim = not by_kind.keys() & {"60", "62"} and bool(by_kind.keys() & {"13", "34"})
    page = Page(Format.MT942 if interim else Format.MT940)
    for tag in ("25",) if interim else ("25", "60", "62"):
        if tag not in by_kind:
            cause = text("The statement that begins here has no field :{tag}:. Is the file cut short?", tag=tag)
            raise Refusal(text("Row {row}: {cause}", row=str(fields[0].row), cause=cause))
    page.account = account_number(by_kind["25"].value)
    page.number = tidy(by_kind["28"].value, 40) if "28" in by_kind else ""
    if interim:
        named = [re.search("[A-Z]{3}", by_kind[kind].value) for kind in ("34", "90") if kind in by_kind]
        page.currency = next((found[0] for found in named if found), page.currency)
    else:
        page.opening, page.currency, _ = _balance(by_kind["60"])
        page.closing, currency, page.day = _balance(by_kind["62"])
        if currency != page.currency:
            raise by_kind["62"].unreadable()
    page.lines = [_line(*each, page.account) for each in _transfers(fields)]
    if interim:
        _check_totals([field for field in fields if field.tag.startswith("90")], page)
    return page


def _transfers(fields: list[_Field]) -> list[tuple[_Field, list[str]]]:
    """Each :61: with the lines of the :86: fields right after it. A later :86: is about the statement."""
    found: list[tuple[_Field, list[str]]] = []
    within = False
    for field in fields:
        if field.tag == "61":
            found.append((field, []))
        elif field.tag == "86" and within:
            found[-1][1].extend(field.lines)
        within = field.tag == "61" or (within and field.tag in ("86", "NS"))
    return found


def _parsed(tag: tags.Tag, field: _Field) -> dict[str, Any]:
    if len(field.value) > _LONGEST_FIELD:
        raise field.unreadable()
    # With a decimal point, the library would stop at the złoty.
    found = tag.re.fullmatch(re.sub(r"^([0-9 ]*[A-Za-z]+[0-9]*[A-Z]*[0-9]+)\.", r"\1,", field.value))
    if found is None:
        raise field.unreadable()
    try:
        return tag(_CONTEXT, found.groupdict())
    except (ValueError, ArithmeticError):
        raise field.unreadable() from None


def _plain(day: date) -> date:
    return date(day.year, day.month, day.day)


def _balance(field: _Field) -> tuple[Decimal, str, date]:
    balance = _parsed(_BALANCE, field)[_BALANCE.slug]
    return grosze(balance.amount.amount), balance.amount.currency.upper(), _plain(balance.date)


def _line(field: _Field, described: list[str], own: str) -> Line:
    values = _parsed(_TRANSFER, field)
    mark = values["status"].upper()
    told: dict[str, Any] = details.read(described or field.lines[1:], paid_in=mark.endswith("C"), own=own)
    return Line(
        day=_plain(values.get("entry_date") or values["date"]),
        value_day=_plain(values["date"]),
        amount=grosze(values["amount"].amount),
        reference=values["bank_reference"] or values["customer_reference"] or "",
        is_reversal=mark.startswith("R"),
        **told,
    )


def _check_totals(totals: list[_Field], page: Page) -> None:
    """An interim report has sums of debits and of credits in place of balances."""
    received = sum((line.amount for line in page.lines if line.amount > 0), Decimal(0))
    paid = sum((-line.amount for line in page.lines if line.amount < 0), Decimal(0))
    for field in totals:
        _check_total(field, received if field.tag == "90C" else paid)


def _check_total(field: _Field, listed: Decimal) -> None:
    found = re.fullmatch(r"[0-9]*[A-Z]{3}([0-9]{1,13}(?:[,.][0-9]{0,2})?)", field.value)
    if found is None:
        raise field.unreadable()
    if difference := grosze(Decimal(found[1].replace(",", "."))) - listed:
        cause = text("The transfers differ from this total by {difference} zł.", difference=difference)
        raise Refusal(text("Row {row}: {cause}", row=str(field.row), cause=cause))
