"""Every report, by the name that addresses and the command use. A report's first table is its main one."""

from collections.abc import Callable
from dataclasses import dataclass

from billing.reports import levies, losses, postings, revenue, vat
from billing.reports.report import Report, Table, spell_months
from common.periods import Period
from common.text import Refusal, Text, joined, text


@dataclass(frozen=True)
class Listed:
    title: Text
    about: Text
    build: Callable[[Period], Report]
    # A label and a URL name: the page of what is entered for this report.
    entered: tuple[Text, str] | None = None


REPORTS = {
    "vat": Listed(
        text("VAT sales register"),
        text("Invoices and corrections by month of issue, with net and VAT by rate and KSeF numbers."),
        vat.build,
    ),
    "postings": Listed(
        text("Postings"),
        text("Debits and credits of documents and payments, for the accountant."),
        postings.build,
        (text("Chart of accounts"), "reports:chart"),
    ),
    "levies": Listed(
        text("Fees owed onward"),
        text("The OZE, cogeneration and capacity fees and the quality charge of each month, with corrections."),
        levies.build,
    ),
    "revenue": Listed(
        text("Energy, power and revenue"),
        text("By tariff, group, charge and zone, for the next tariff application."),
        revenue.build,
    ),
    "losses": Listed(
        text("Network losses"),
        text("Energy bought against energy billed."),
        losses.build,
        (text("Energy bought"), "reports:purchase_list"),
    ),
}


def table_of(report: Report, name: str | None) -> Table:
    tables = {table.name: table for table in report.tables}
    if name and name not in tables:
        raise Refusal(text("This report has no table “{name}”. It has: {names}.", name=name, names=joined(tables)))
    return tables[name] if name else report.tables[0]


def file_name(report: str, table: Table, months: Period) -> str:
    return f"{report}-{table.name}-{spell_months(months, '_')}"
