"""A customer's account over a period, for the screen and as a Polish letter."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum
from django.utils import timezone, translation
from django.utils.text import capfirst
from django.utils.translation import gettext

from billing.delivery import bank
from billing.delivery.naming import is_interest_note
from billing.invoices import letters
from billing.invoices.models import Document
from billing.payments import ledger
from billing.payments.models import Entry
from common import dating, display
from common.periods import DAY, Period
from common.text import text
from customers.models import Customer


@dataclass(frozen=True)
class Statement:
    customer: Customer
    days: Period
    opening: Decimal
    # Each entry with the balance after it.
    rows: list[tuple[Entry, Decimal]]

    @property
    def closing(self) -> Decimal:
        return self.rows[-1][1] if self.rows else self.opening


def of(customer: Customer, days: Period) -> Statement:
    opening = customer.entries.filter(day__lt=days.start).aggregate(sum=Sum("amount"))["sum"] or ledger.ZERO
    entries = customer.entries.filter(day__range=(days.start, days.last))
    balance, rows = opening, []
    for entry in entries.select_related("document", "reverses", "open"):
        balance += entry.amount
        rows.append((entry, balance))
    return Statement(customer, days, opening, rows)


def title_of(entry: Entry) -> str:
    """In the active language."""
    if entry.document:
        kind = gettext("interest note") if is_interest_note(entry.document) else entry.document.get_kind_display()
        return f"{capfirst(kind)} {entry.document.number}"
    words = capfirst(entry.get_kind_display())
    if entry.reverses:
        return f"{words}: {entry.reverses.get_kind_display()}, {display.day(entry.reverses.day)}"
    return f"{words} {entry.reference}".strip()


def transfer_titles(debts: Iterable[Entry]) -> list[letters.Block]:
    """For a letter: the title of a transfer for each document, if any of them has a KSeF number to quote."""
    titles = [(each.document.number, bank.transfer_title([each.document])) for each in debts if each.document]
    if all(number == title for number, title in titles):
        return []
    return [letters.heading("Tytuły przelewów za niezapłacone dokumenty"), letters.facts(titles)]


def pdf(statement: Statement) -> bytes:
    """Without a number, and not stored."""
    # Imported here because WeasyPrint takes half a second to load, which pages and commands need not pay.
    from billing.delivery.paper import invoice as paper

    return paper.pdf(letters.unnumbered(statement.customer, *_letter(statement), issue_date=timezone.localdate()))


def send(statement: Statement, issue_date: date, user: str = "") -> Document:
    dating.not_in_future(text("The statement's last day"), statement.days.last)
    return letters.issue(statement.customer, *_letter(statement), issue_date=issue_date, user=user)


def _letter(statement: Statement) -> tuple[str, list[letters.Block]]:
    with translation.override("pl"):
        day, money, days = display.day, display.number, statement.days
        rows = [[f"Saldo na {day(days.start - DAY)}", "", "", "", "", money(statement.opening)]]
        rows += [
            [
                title_of(entry),
                day(entry.day),
                day(entry.due_date) if entry.amount > 0 and entry.kind in ("document", "opening") else "",
                money(entry.amount) if entry.amount >= 0 else "",
                money(-entry.amount) if entry.amount < 0 else "",
                money(balance),
            ]
            for entry, balance in statement.rows
        ]
        debits = sum((entry.amount for entry, _ in statement.rows if entry.amount > 0), ledger.ZERO)
        credits = sum((-entry.amount for entry, _ in statement.rows if entry.amount < 0), ledger.ZERO)
        closing = statement.closing
        side = " do zapłaty" if closing > 0 else " na Państwa korzyść" if closing else ""
        unpaid = statement.customer.entries.filter(open__left__gt=0, day__lte=days.last)
        blocks = [
            letters.facts(
                [
                    ("Numer klienta", statement.customer.code),
                    (f"Saldo na {day(days.last)}", f"{money(abs(closing))} zł{side}"),
                ]
            ),
            letters.table(
                ["Operacja", "Data", "Termin", "Obciążenie, zł", "Uznanie, zł", "Saldo, zł"],
                rows,
                ["Razem", "", "", money(debits), money(credits), money(closing)],
            ),
            letters.paragraph("Saldo dodatnie to kwota do zapłaty, a ujemne – nadpłata."),
            *transfer_titles(unpaid.select_related("document")),
        ]
        return f"wyciąg z konta za okres {day(days.start)} – {day(days.last)}", blocks
