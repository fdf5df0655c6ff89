"""What a figure is the sum of: documents, or entries of the ledger."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.db.models import Sum
from django.urls import reverse

from billing.payments.models import Entry
from billing.reports import reconciling, wording
from billing.reports.movements import MOVEMENTS
from billing.reports.report import Link, Listing, Row, Table, spell_months
from billing.reports.selection import MONTHS, NOT, ZERO, Selection, quantity_of
from common.periods import Period
from common.text import Refusal, Text, joined, text

_FIELDS = {
    "month": text("Month of use"),
    "issued": text("Issued in"),
    "vat_rate": text("VAT rate"),
    "tariff": text("Tariff"),
    "area": text("Area"),
    "group": text("Group"),
    "charge": text("Charge"),
    "zone": text("Zone"),
    "kind": text("Amounts"),
    "corrective": text("Corrections"),
}
_KINDS = {"line": text("net"), "vat": text("VAT"), "outside": text("Extras outside VAT")}


def documents(selection: Selection, *, quantities: bool) -> Table:
    name, shown = ("quantity", quantity_of) if quantities else ("amount", lambda amount: amount or ZERO)
    about = ("document", "document__number", "document__issue_date", "document__payer__name")
    records = selection.shares().values_list(*about).annotate(sum=Sum(name)).exclude(sum=0).order_by("document_id")

    def row(record: tuple[Any, ...]) -> Row:
        pk, number, day, payer, value = record
        return [Link(number, partial(reverse, "invoices:document", args=[pk])), day, payer, shown(value)]

    total = [text("Total"), "", "", shown(selection.shares().aggregate(sum=Sum(name))["sum"])]
    head = [text("Number"), text("Issue date"), text("Payer"), text("Quantity") if quantities else text("Amount")]
    return Table("documents", text("Documents"), head, Listing(records, row), total)


def entries(name: str, months: Period) -> Table:
    if name and name not in MOVEMENTS:
        raise Refusal(text("This address names no figure of a report."))
    movement = MOVEMENTS.get(name)
    records = movement.entries(months) if movement else Entry.objects.filter(day__range=(months.start, months.last))
    sign = movement.sign if movement else 1

    def row(entry: Entry) -> Row:
        return [Link(str(entry), entry.get_absolute_url), entry.day, entry.customer.name, entry.amount * sign]

    return Table(
        "entries",
        movement.label if movement else text("Ledger"),
        [text("Item"), text("Date"), text("Payer"), text("Amount")],
        Listing(records.select_related("customer", "document"), row),
        [text("Total"), "", "", reconciling.summed(records, "amount") * sign + ZERO],
    )


def described(selection: Selection) -> Iterator[tuple[Text, Text]]:
    """The selection as labels with values."""
    for name, value in selection.filters.items():
        column = name.removeprefix(NOT)
        words = [spell_months(value, " – ")] if column in MONTHS else [_word(column, each) for each in value]
        if column in _FIELDS and any(words):
            yield _FIELDS[column], joined(words) if column == name else text("other than {what}", what=joined(words))
    if unit := selection.filters.get("unit", ("",))[0]:
        yield text("Unit"), joined([wording.unit(unit)])


def _word(column: str, value: Any) -> Text | str:
    if column == "corrective":
        return text("only corrections") if value else text("without corrections")
    if column == "kind":
        return _KINDS.get(value, "")
    return {"charge": wording.charge, "zone": wording.zone}.get(column, str)(value)
