"""What is billed to customers and owed onward: the OZE, cogeneration and capacity fees, and the quality charge."""

from collections.abc import Iterator
from typing import Any

from billing.reports import coverage, reconciling, wording
from billing.reports.report import Report, Row, Table, spell_month
from billing.reports.selection import ZERO, Selection, Total, select
from common.periods import Period
from common.text import text

LEVIES = ("quality", "oze", "cogeneration", "capacity")
BY_USE = text(
    "Figures belong to the month of use, whenever they were invoiced. A line that spans months is shared among them: "
    "by each month's energy if it is for energy, by months if it is a monthly charge, and otherwise by days."
)
_METHOD = (
    BY_USE,
    text(
        "Amounts are net, as billed, whether paid or not. Energy is what the charge was levied on, after reliefs. "
        "Corrections are differences, and include invoices issued anew after a correction to zero."
    ),
    text(
        "Forecasts carry no levy. The quality rate inside a direct line's charge or a charge for illegal consumption "
        "is not counted here."
    ),
)


def build(months: Period) -> Report:
    levies = select(kind="line", charge=LEVIES)
    used = levies.where(month=months)
    what = [text("Charge"), text("Class or band"), text("Unit")]
    parts = [used.where(corrective=False), used.where(corrective=True), used]
    owed = Table(
        "owed",
        text("Owed for each month"),
        [
            *(text("Month"), *what, text("Quantity invoiced"), text("Amount invoiced")),
            *(text("Quantity corrected"), text("Amount corrected"), text("Quantity in all"), text("Amount in all")),
        ],
        list(_owed(parts)),
        [text("Total"), "", "", "", *(cell for part in parts for cell in (None, part.total().amount))],
    )
    fixes = levies.where(corrective=True)
    found = _grouped(fixes.where(month=months), "issued") | _grouped(fixes.where(issued=months), "issued")
    corrections = Table(
        "corrections",
        text("Corrections"),
        [text("Month corrected"), text("Issued in"), *what, text("Quantity"), text("Amount")],
        [
            [spell_month(key[0]), spell_month(key[-1]), *_named(key), found[key].quantity, found[key].amount]
            for key in sorted(found, key=lambda key: (key[0], key[-1], _place(key)))
        ],
        note=text("Those that correct these months, and those issued in them for other months."),
    )
    by_charge = used.by("charge")
    totals = Table(
        "totals",
        text("Totals by charge"),
        [text("Charge"), text("Amount")],
        [[wording.charge(code), by_charge[code,].amount] for code in LEVIES if (code,) in by_charge],
    )
    other = (
        text("Other charges on the documents of these months"),
        select(kind="line", issued=months, not_charge=LEVIES),
    )
    table, warnings = reconciling.with_month_of_issue(used, months, other)
    return Report([owed, corrections, totals, table], _METHOD, warnings + coverage.warnings(months))


def _grouped(selection: Selection, *more: str) -> dict[tuple[Any, ...], Total]:
    """By month, charge, class and unit. Only the capacity fee is owed by its zones."""
    lumped = selection.where(not_charge="capacity").by("month", "charge", "unit", *more)
    classed = selection.where(charge="capacity").by("month", "charge", "zone", "unit", *more)
    return {(month, charge, "", *rest): total for (month, charge, *rest), total in lumped.items()} | classed


def _place(key: tuple[Any, ...]) -> tuple[Any, ...]:
    return key[0], wording.place(key[1]), *key[2:]


def _named(key: tuple[Any, ...]) -> Row:
    return wording.charge(key[1]), wording.zone(key[2]), wording.unit(key[3])


def _owed(parts: list[Selection]) -> Iterator[Row]:
    columns = list(map(_grouped, parts))
    for key in sorted({key for column in columns for key in column}, key=_place):
        figures = [(column[key].quantity, column[key].amount) if key in column else (0, ZERO) for column in columns]
        yield [spell_month(key[0]), *_named(key), *(cell for pair in figures for cell in pair)]
