"""When data changes, open drafts are rated again, and so are the invoices that it may bear on."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db.models import Q

from billing.invoices import drafting, revising
from billing.invoices.models import Draft, Part
from common.periods import Period
from common.work import batched
from customers.models import Contract, SpecialHours
from customers.points import once_linked


def data_changed(points: dict[int, date], **_: Any) -> None:
    by_day = defaultdict(list)
    for point, since in points.items():
        by_day[since].append(point)
    for since, listed in by_day.items():
        for batch in batched(listed, 2000):
            contracts = _contracts_at(batch)
            drafting.refresh(Draft.objects.filter(contract__in=contracts))
            # Later periods too: they open with this reading, or count it in their annual use.
            revising.notice(Part.objects.filter(contract__in=contracts, last__gte=since))


def prices_changed(days: Period, **_: Any) -> None:
    drafting.refresh(Draft.objects.all())
    revising.notice(Part.objects.filter(first__lt=days.stop, last__gte=days.start))


def _contracts_at(points: list[int]) -> list[int]:
    """With those that are rated together with them: behind one summing meter, merged, or on a joint power."""
    own = Contract.objects.filter(point__in=[*points, *once_linked(points)])
    meters = own.exclude(point__summing_meter="").values("point__summing_meter")
    joined = ~Q(point__merged_as="") | Q(pk__in=SpecialHours.objects.values("contract"))
    found = (
        own,
        Contract.objects.filter(point__summing_meter__in=meters),
        Contract.objects.filter(joined, customer__in=own.values("customer")),
    )
    return list({pk for contracts in found for pk in contracts.order_by().values_list("pk", flat=True)})
