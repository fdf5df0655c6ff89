"""Postings for the accountant. Each row debits one account and credits another, so any set of rows balances."""

from collections.abc import Iterator
from functools import partial

from django.db.models import Sum
from django.db.models.functions import TruncMonth

from billing.payments.models import Entry
from billing.reports import chart, movements, reconciling, wording
from billing.reports.models import Heading
from billing.reports.movements import MOVEMENTS
from billing.reports.report import Figure, Report, Row, Table, spell_month
from billing.reports.selection import ZERO, Selection, select
from common.periods import Period
from common.text import Text, joined, text

Kind = Heading.Kind
_METHOD = (
    text("A document is posted on its issue date, and a payment or another entry on its own date."),
    text(
        "Each row debits one account and credits another with the same amount. A reduction or a reversal is a "
        "negative amount on the same accounts. Void documents are posted, since each pair cancels out."
    ),
    text("A bank transfer is posted once it is booked to a customer's account."),
)


def build(months: Period) -> Report:
    accounts = chart.current()
    documents = select(kind=("line", "vat", "outside"), issued=months)
    rows, steps = list(_of_documents(documents, accounts)), [(text("Documents"), 1, documents.total().amount)]
    for name, movement in MOVEMENTS.items():
        by_month = movement.entries(months).values_list(TruncMonth("day")).annotate(sum=Sum("amount")).order_by()
        sums = {month: amount * movement.sign for month, amount in by_month}
        for month, amount in sums.items():
            figure = Figure(amount, partial(movements.url, name, Period.month_of(month)))
            rows.append([spell_month(month), movement.label, *movement.sides(accounts), figure])
        if sums:
            steps.append(
                (movement.label, movement.sign, Figure(sum(sums.values(), ZERO), partial(movements.url, name, months)))
            )
    moved = reconciling.summed(Entry.objects.filter(day__range=(months.start, months.last)), "amount")
    table, warnings = reconciling.reconciliation(
        steps,
        text("Change of the customers' balances in the ledger"),
        Figure(moved, partial(movements.url, "", months)),
    )
    sides = [text("Description"), text("Debit account"), text("Credit account"), text("Amount")]
    tables = [
        Table("totals", text("Postings by month"), [text("Month"), *sides], sorted(rows, key=lambda row: str(row[0]))),
        Table(
            "details",
            text("Postings of each document and entry"),
            [text("Date"), text("Number"), text("Payer's code"), text("Payer"), *sides],
            _details(documents, months, accounts),
            file_only=True,
        ),
        table,
    ]
    return Report(tables, _METHOD, warnings)


def _posting(kind: str, charge: str, vat_rate: str, accounts: dict[str, str]) -> tuple[Text | str, str, str]:
    label: Text | str
    if kind == Kind.VAT:
        label, purpose = text("VAT {rate}%", rate=vat_rate), "vat"
    elif kind == Kind.OUTSIDE:
        label, purpose = chart.GENERAL["outside"][0], "outside"
    else:
        name = wording.charge(charge)
        label = joined([name, f"{vat_rate}%"]) if vat_rate else text("{charge}, on notes", charge=name)
        purpose = charge if charge in accounts else "other"
    return label, accounts["receivables"], accounts[purpose]


def _of_documents(documents: Selection, accounts: dict[str, str]) -> Iterator[Row]:
    totals = documents.by("issued", "kind", "charge", "vat_rate")
    for key in sorted(totals, key=lambda key: wording.place(key[2])):
        month, kind, charge, vat_rate = key
        if (amount := totals[key].amount).value:
            yield [spell_month(month), *_posting(kind, charge, vat_rate, accounts), amount]


def _details(documents: Selection, months: Period, accounts: dict[str, str]) -> Iterator[Row]:
    about = ("document__issue_date", "document__number", "document__payer__code", "document__payer__name")
    what = ("heading__kind", "heading__charge", "heading__vat_rate")
    sums = documents.shares().values_list(*about, *what).annotate(sum=Sum("amount")).order_by(*about[:2], *what)
    for day, number, code, payer, kind, charge, vat_rate, amount in sums.iterator(5000):
        if amount:
            yield [day, number, code, payer, *_posting(kind, charge, vat_rate, accounts), amount]
    for movement in MOVEMENTS.values():
        names = ("day", "pk", "reference", "customer__code", "customer__name", "amount")
        posting = movement.label, *movement.sides(accounts)
        for day, pk, reference, code, payer, amount in movement.entries(months).values_list(*names).iterator(5000):
            yield [day, reference or f"#{pk}", code, payer, *posting, amount * movement.sign]
