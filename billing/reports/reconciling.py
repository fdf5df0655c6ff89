"""Sets a report's sum against the totals stored on the documents themselves."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum

from billing.invoices.models import Document
from billing.reports.report import Figure, Row, Table
from billing.reports.selection import ZERO, Selection, select
from common.periods import Period
from common.text import Text, text


def issued_in(months: Period) -> "QuerySet[Document]":
    return Document.objects.with_amounts().filter(issue_date__range=(months.start, months.last))


def summed(rows: "QuerySet[Any]", name: str) -> Decimal:
    return rows.aggregate(sum=Sum(name))["sum"] or ZERO


def reconciliation(steps: Sequence[tuple[Text, int, Figure]], label: Text, stored: Figure) -> tuple[Table, list[Text]]:
    """Each step is added or taken away by its sign. Returns the table, and a warning if a difference is left."""
    difference = sum(sign * figure.value for _, sign, figure in steps) - stored.value
    rows: list[Row] = [(name, text("plus") if sign > 0 else text("minus"), figure) for name, sign, figure in steps]
    rows += [(label, text("equals"), stored), (text("Unexplained difference"), "", difference)]
    table = Table("reconciliation", text("Reconciliation"), [text("Item"), "", text("Amount")], rows)
    warning = text(
        "The report differs from the documents by {amount} zł. Unless documents are being issued just now, "
        "run `verify`.",
        amount=difference,
    )
    return table, [warning] if difference else []


def with_month_of_issue(
    reported: Selection, months: Period, *others: tuple[Text, Selection]
) -> tuple[Table, list[Text]]:
    """For a report by month of use. `others` are the lines that it leaves out."""
    issued = select(kind="line", issued=months)
    elsewhere = Selection({name: value for name, value in reported.filters.items() if name != "month"})
    steps = [
        (text("Total of this report"), 1, reported),
        (text("Of that, on documents issued in other months"), -1, reported.where(not_issued=months)),
        (text("Issued in these months for use in others"), 1, elsewhere.where(issued=months, not_month=months)),
        *((name, 1, other) for name, other in others),
    ]
    return reconciliation(
        [(name, sign, selection.total().amount) for name, sign, selection in steps],
        text("Net total of the documents issued in these months"),
        Figure(summed(issued_in(months), "net"), lambda: issued.url("amount")),
    )
