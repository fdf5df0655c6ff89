"""Opening balances: what customers owed, or had overpaid, in the earlier system."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from billing.invoices import numbering
from billing.payments import ledger
from billing.payments.models import Account, Entry
from common.tables import cells, fillers, limits, sheets, table
from common.tables.table import Column
from common.text import Refusal, Text, text
from customers import identifiers
from customers.models import Customer


def _whole_grosze(value: Decimal) -> None:
    if abs(value) >= ledger.LARGEST or value != round(value, 2):
        raise Refusal(text("{amount} is not an amount in złoty and grosze.", amount=value))


COLUMNS = (
    Column(
        "customer_id",
        "Numer odbiorcy|numer klienta|nr klienta|klient|odbiorca|customer",
        cells.identifier,
        True,
        "K0001",
    ),
    Column("balance", "Saldo|kwota|amount|saldo zł|saldo PLN", cells.number, True, "500,00", _whole_grosze, "zł"),
    Column("due_date", "Termin płatności|termin", cells.day, example="2026-04-14"),
    Column("reference", "Numer faktury|faktura|dokument", example="FV/12/2026", check=limits.of(Entry, "reference")),
    Column("date", "Data|na dzień|data salda", cells.day),
    Column("collection_account", "Rachunek indywidualny|rachunek wirtualny", identifiers.account),
)
HELPS = {
    "customer_id": text("The customer's number, as in the contracts. Repeat it for each unpaid invoice."),
    "balance": text("What is still owed, in złoty. An overpayment is negative."),
    "due_date": text("When the debt fell due, or will. After that day it is in arrears."),
    "reference": text("The unpaid invoice's number. Payments that quote it are matched."),
    "date": text("The day of the balance. Interest runs only after it. Empty means today."),
    "collection_account": text("Only if the customer pays to an account number of their own."),
}


@dataclass
class Outcome:
    new: int = 0
    unchanged: int = 0
    replaced: int = 0
    total: Decimal = ledger.ZERO

    def summary(self) -> Text:
        return text(
            "Opening balances: {new} new, {replaced} replaced, {unchanged} unchanged. The file adds up to {total} zł.",
            **vars(self),
        )


@transaction.atomic
def import_file(
    path: Path, day: date | None = None, *, due: date | None = None, replace: bool = False, user: str = ""
) -> Outcome:
    """All or nothing. `day` and `due` are for rows without their own. A customer may have a row per unpaid invoice."""
    numbering.lock()
    outcome, seen = Outcome(), set()
    for source in table.find(sheets.readings_of(path), COLUMNS):
        for number, row, customer in _rows(source):
            if (key := (customer.pk, row.get("reference"))) in seen:
                cause = text("This customer has a row above. Several rows need different invoice numbers.")
                source.fault(number, "customer_id", cause)
                continue
            seen.add(key)
            try:
                _store(customer, row, day, due, outcome, replace=replace, user=user)
            except Refusal as refusal:
                source.fault(number, "", refusal.reasons[0])
        source.faults.refuse()
    if not seen:
        raise Refusal(text("The table has no rows."))
    return outcome


def _rows(source: table.Table) -> Iterator[tuple[int, dict[str, Any], Customer]]:
    for number, row in source.records():
        if customer := Customer.objects.filter(code=row["customer_id"]).first():
            yield number, row, customer
        elif fillers.is_label(row["customer_id"]) and not row.get("reference"):
            source.note(number, fillers.totals_left_out(row["customer_id"]))
        else:
            source.fault(number, "customer_id", text("There is no customer “{code}”.", code=row["customer_id"]))


def _store(
    customer: Customer,
    row: dict[str, Any],
    day: date | None,
    due: date | None,
    outcome: Outcome,
    *,
    replace: bool,
    user: str,
) -> None:
    amount, reference = round(row["balance"], 2), row.get("reference") or ""
    outcome.total += amount
    if own := row.get("collection_account"):
        set_collection_account(customer, own)
    standing = customer.entries.filter(kind=Entry.Kind.OPENING, reference=reference, reversal=None).first()
    dated = row.get("date") or day or (standing.day if standing else timezone.localdate())
    due = row.get("due_date") or (due if amount > 0 else None) or row.get("date") or day
    if due is None and amount > 0 and not standing:
        # Taken as due today, an old debt would be missing from arrears and reminders.
        raise Refusal(text("This debt has no due date. Give one in the file, in the form, or with --due-date."))
    due = due or (standing.due_date if standing else None) or dated
    if (standing.amount, standing.day, standing.due_date) == (amount, dated, due) if standing else not amount:
        outcome.unchanged += 1
        return
    if standing and not replace:
        reason = text(
            "The stored opening balance is {amount} zł of {day}. To replace it, tick the box or add --replace.",
            amount=standing.amount,
            day=standing.day,
        )
        raise Refusal(reason)
    if standing:
        ledger.reverse(standing, standing.day, user=user)
        outcome.replaced += 1
    else:
        outcome.new += 1
    if amount:
        ledger.open_with(customer, amount, dated, due_date=due, reference=reference, user=user)


def set_collection_account(customer: Customer, number: str) -> None:
    owner = Account.objects.filter(collection_account=number).exclude(pk=customer.pk).first() if number else None
    if owner:
        raise Refusal(text("This collection account belongs to {name}.", name=owner.customer.name))
    Account.objects.update_or_create(customer=customer, defaults={"collection_account": number})
