"""Energy, power and revenue, as an application for the next tariff needs them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from billing.reports import coverage, levies, reconciling, shares, wording
from billing.reports.report import Cell, Report, Row, Table
from billing.reports.selection import Selection, Total, select
from common.numbers import trimmed
from common.periods import Period
from common.text import text

_GROUP = ("tariff", "area", "group")
_MEASURES = (shares.POINTS, shares.POWER, shares.DRAWN)
_METHOD = (
    levies.BY_USE,
    text(
        "Revenue is the net of all invoices, corrections and notes, with the fees that are owed onward and without "
        "extras outside VAT. Bonuses, one-off fees, interest and forecasts stand outside the groups, in the month of "
        "their last day. A forecast has no energy, and counts until the reading takes it back."
    ),
    text("A point billed for part of a month counts as that part. The means are divided by all the months chosen."),
)


def build(months: Period) -> Report:
    lines, measures = select(kind="line", month=months), select(kind="measure", month=months)
    group = [text("Tariff"), text("Area"), text("Group")]
    count = len(months.by_month())
    everything = [measures.where(charge=name).total() for name in _MEASURES]
    groups = Table(
        "groups",
        text("By group"),
        [*group, *map(wording.charge, _MEASURES), text("Net revenue"), text("Mean points"), text("Mean contracted kW")],
        list(_groups(lines, measures, count)),
        [text("Total"), "", "", *_figures(everything, lines.total(), count)],
    )
    totals = lines.by(*_GROUP, "charge", "zone", "unit")
    charges = Table(
        "charges",
        text("By group, charge and zone"),
        [*group, text("Charge"), text("Zone"), text("Unit"), text("Quantity"), text("Net revenue")],
        [
            [
                *_named(key[:3]),
                *(wording.charge(key[3]), wording.zone(key[4]), wording.unit(key[5])),
                *(totals[key].quantity if key[5] else None, totals[key].amount),
            ]
            for key in sorted(totals, key=lambda key: (not key[2], key[:3], wording.place(key[3])))
        ],
        [text("Total"), *[""] * 6, lines.total().amount],
    )
    table, warnings = reconciling.with_month_of_issue(lines, months)
    return Report([charges, groups, table], _METHOD, warnings + coverage.warnings(months))


def _named(key: tuple[str, ...]) -> Row:
    return key if key[2] else ("", "", text("outside the groups"))


def _groups(lines: Selection, measures: Selection, months: int) -> Iterator[Row]:
    revenue, measured = lines.by(*_GROUP), measures.by(*_GROUP, "charge")
    for key in sorted({*revenue, *(key[:3] for key in measured)}, key=lambda key: (not key[2], key)):
        found = [measured.get((*key, name)) for name in _MEASURES]
        yield [*_named(key), *_figures(found, revenue.get(key), months)]


def _figures(measured: Sequence[Total | None], revenue: Total | None, months: int) -> list[Cell]:
    means = [trimmed(Fraction(each.quantity.value) / months, 2) if each else None for each in measured[:2]]
    return [*(each.quantity if each else None for each in measured), revenue.amount if revenue else None, *means]
