"""What joining drafts will do to a run's figures. A joint invoice has its VAT worked out once, on its whole net."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Count, QuerySet, Sum

from billing.invoices import sheets
from billing.invoices.models import Draft
from billing.rating import vat
from customers.models import Contract

_PARTIES = ("contract__customer", "contract__payer")


@dataclass
class _Invoice:
    drafts: int = 0
    gross_apart: Decimal = vat.ZERO
    # Net amounts with their rates.
    nets: list[tuple[Decimal, Decimal]] = field(default_factory=list)

    def add(self, drafts: int, gross: Decimal, nets: list[tuple[Decimal, Decimal]]) -> None:
        self.drafts += drafts
        self.gross_apart += gross
        self.nets += nets


def vat_basis(sheet: sheets.Sheet) -> str:
    """The way of rounding and the one rate, such as `total:23`. Empty where the lines have several rates."""
    one_rate = all(line["vat_rate"] == sheet["vat_rate"] for line in sheet["lines"])
    return f"{sheet['vat_rounding']}:{sheet['vat_rate']}" if one_rate else ""


def effect(drafts: "QuerySet[Draft]") -> tuple[int, Decimal]:
    """How many fewer invoices than drafts there will be, and what their gross will gain. At most two queries."""
    # As a subquery, so that the database starts from the few joint contracts and not from every draft.
    joint = drafts.filter(contract__in=Contract.objects.filter(joint_invoice=True)).order_by()
    invoices: dict[tuple[int, int | None, str], _Invoice] = defaultdict(_Invoice)
    summed = joint.values_list(*_PARTIES, "vat_basis").annotate(Count("pk"), Sum("net"), Sum("gross"))
    mixed = joint.none()
    for customer, payer, basis, count, net, gross in summed:
        if basis:
            rounding, rate = basis.split(":")
            invoices[customer, payer, rounding].add(count, gross, [(net, Decimal(rate))])
        else:
            mixed = joint.filter(vat_basis="")
    for customer, payer, sheet, gross in mixed.values_list(*_PARTIES, "sheet", "gross").iterator():
        nets = [(each.net, rate) for rate, each in sheets.totals([sheet]).items()]
        invoices[customer, payer, sheet["vat_rounding"]].add(1, gross, nets)
    gained = vat.ZERO
    for (_, _, rounding), each in invoices.items():
        if each.drafts > 1 and rounding != "line":
            gained += sum(vat.by_rate(each.nets, rounding).values(), vat.Total()).gross - each.gross_apart
    return sum(each.drafts - 1 for each in invoices.values()), gained
