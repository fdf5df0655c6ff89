"""Made-up energy bought, a few percent above what the network needed."""

from decimal import Decimal

from billing.reports import shares
from billing.reports.models import Purchase
from billing.reports.selection import select
from common.numbers import whole
from config.demo.timeline import Timeline

_POINTS = {"GPZ Przykładowo, pole 4": Decimal("0.7"), "GPZ Przykładowo, pole 11": Decimal("0.3")}


def create(months: Timeline) -> None:
    for month in months.invoiced:
        measures = select(kind="measure", month=month)
        drawn, fed = (measures.where(charge=name).total().quantity.value for name in (shares.DRAWN, shares.FED))
        bought = drawn * (Decimal("1.031") + Decimal("0.004") * (month.month % 3)) - fed
        Purchase.objects.bulk_create(
            Purchase(month=month, point=point, kwh=whole(bought * share), note="Dane fikcyjne")
            for point, share in _POINTS.items()
        )
