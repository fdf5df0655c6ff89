"""Energy that came into the network against energy billed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from urllib.parse import urlencode

from django.urls import reverse

from billing.reports import coverage, shares
from billing.reports.models import Purchase
from billing.reports.report import Cell, Figure, Report, Table, spell_month
from billing.reports.selection import select
from common.numbers import rounded, trimmed
from common.periods import Period, add_months
from common.text import Text, joined, text

_METHOD = (
    text(
        "Losses = bought − sent back + fed in by customers − billed. The percentage is of all that came in: "
        "bought and fed in."
    ),
    text(
        "Billed energy is all that customers took, with corrections and with the losses that their contracts add. "
        "For prosumers it is the metered import before balancing, so their whole export counts as fed in, like "
        "that of generators and storage. The export is as it was known when the period was invoiced or corrected."
    ),
    text(
        "Energy belongs to the month of use: by the profile, or evenly by days between two readings. Prepaid energy "
        "counts when it is bought. Your own unbilled use and illegal consumption stay in the losses."
    ),
)


def build(months: Period) -> Report:
    # The month before tells which supply points to expect.
    seen = list(Purchase.objects.filter(month__range=(add_months(months.start, -1), months.last)))
    bought = [each for each in seen if each.month in months]
    unbilled = coverage.unbilled(months)
    unknown = select(kind="measure", month=months, charge=shares.FED_UNKNOWN).by("month")
    rows, complete = [], True
    for month in months.by_month():
        own = [each for each in bought if each.month == month.start]
        lacking = {each.point for each in seen if each.month < month.start} - {each.point for each in own}
        remarks = _remarks(own, lacking, unbilled.get(month.start), fed_unknown=(month.start,) in unknown)
        rows.append([spell_month(month.start), *_balance(month, own, known=bool(own)), joined(remarks, "; ")])
        complete &= not remarks
    entered = len({each.month for each in bought}) == len(rows)
    head = [
        *(text("Month"), text("Bought, kWh"), text("Sent back, kWh"), text("Fed in by customers, kWh")),
        *(text("Energy billed, kWh"), text("Losses, kWh"), text("Losses, %"), text("Remarks")),
    ]
    total = [text("Total"), *_balance(months, bought, known=entered), ""]
    warnings = [] if complete else [text("Some months are incomplete, so their losses are not final. See the remarks.")]
    return Report([Table("months", text("Balance by month"), head, rows, total)], _METHOD, warnings)


def _balance(months: Period, bought: Sequence[Purchase], *, known: bool) -> list[Cell]:
    def entries() -> str:
        return f"{reverse('reports:purchase_list')}?{urlencode(_asked(months.start, months.last))}"

    measures = select(kind="measure", month=months)
    fed, billed = (measures.where(charge=name).total().quantity for name in (shares.FED, shares.DRAWN))
    taken = trimmed(sum((each.kwh for each in bought), Decimal(0)))
    returned = trimmed(sum((each.returned_kwh for each in bought), Decimal(0)))
    came = taken + fed.value
    lost = trimmed(came - returned - billed.value) if known else None
    pct = rounded(100 * Fraction(lost) / Fraction(came), 2) if lost is not None and came else None
    return [Figure(taken, entries), Figure(returned, entries), fed, billed, lost, pct]


def _asked(first: date, last: date) -> dict[str, str]:
    return {"first": spell_month(first), "last": spell_month(last)}


def _remarks(bought: Sequence[Purchase], lacking: set[str], unbilled: int | None, *, fed_unknown: bool) -> list[Text]:
    remarks = [
        None if bought else text("bought energy is not entered"),
        text("no entry for {points}", points=joined(sorted(lacking))) if bought and lacking else None,
        text("contracts not fully billed: {count}", count=unbilled) if unbilled else None,
        text("some export is not metered") if fed_unknown else None,
    ]
    return [each for each in remarks if each]
