"""What a prepaid meter has been charged for, and what it still owes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from billing.invoices import periods
from billing.invoices.models import Part
from billing.payments.ahead.models import Purchase
from common.periods import DAY, Period, add_months
from common.work import batched
from customers.models import Contract, Terms


@dataclass(frozen=True)
class Standing:
    # The runs of days with a prepaid meter, less those that a billing period or the previous system has billed.
    days: list[Period]
    purchases: list[Purchase]

    def covers(self, day: date) -> bool:
        return any(day in run for run in self.days)

    def uncollected(self, before: date) -> list[Period]:
        taken = [days for each in self.purchases for days in each.fixed_days]
        return [gap for run in self.days for gap in (run & Period(date.min, before)).gaps(taken)]

    def left_behind(self, today: date) -> list[Period]:
        """Uncollected days of a meter that is gone, or goes today."""
        return self.uncollected(max((run.stop for run in self.days if run.last <= today), default=date.min))


def standings(contracts: Sequence[Contract]) -> dict[int, Standing]:
    eras = periods.eras_of([each.pk for each in contracts])
    billed, purchases = defaultdict(list), defaultdict(list)
    parts = Part.objects.filter(contract__in=contracts, previous=None)
    for pk, first, last in parts.values_list("contract", "first", "last"):
        billed[pk].append(Period.through(first, last))
    for purchase in Purchase.objects.filter(contract__in=contracts, cancelled=False):
        purchases[purchase.contract_id].append(purchase)
    found = {}
    for each in contracts:
        if each.billed_until:
            billed[each.pk].append(Period(date.min, each.billed_until + DAY))
        days = [gap for run in periods.prepaid_days(each, eras[each.pk]) for gap in run.gaps(billed[each.pk])]
        found[each.pk] = Standing(days, purchases[each.pk])
    return found


def standing(contract: Contract) -> Standing:
    return standings([contract])[contract.pk]


def meters(today: date) -> "QuerySet[Contract]":
    """Contracts with a prepaid meter today. Each has `last_bought`, and the longest without a purchase come first."""
    terms = Terms.objects.current().filter(contract=OuterRef("pk"), start__lte=today).order_by("-start")
    bought = Purchase.objects.filter(contract=OuterRef("pk"), cancelled=False).order_by("-day")
    running = Contract.objects.filter(Q(end=None) | Q(end__gte=today), Exists(terms.filter(prepaid=True)))
    return (
        running.annotate(
            is_prepaid=Subquery(terms.values("prepaid")[:1]),
            last_bought=Subquery(bought.values("day")[:1]),
            quiet_since=Coalesce("last_bought", "invoiced_until", "billed_until", "start"),
        )
        .filter(is_prepaid=True)
        .order_by("quiet_since", "pk")
    )


def idle(today: date) -> "QuerySet[Contract]":
    """No run bills a prepaid meter, so without this nobody would notice one that bought nothing all last month."""
    return meters(today).filter(Q(quiet_since__lt=add_months(today.replace(day=1), -1)))


def to_close(today: date) -> Iterator[Contract]:
    """Contracts whose last fixed charges no purchase will collect."""
    terms = Terms.objects.current()
    over = Q(end__lte=today) | Q(pk__in=terms.filter(prepaid=False).values("contract"))
    once_prepaid = Contract.objects.filter(over, pk__in=terms.filter(prepaid=True).values("contract"))
    for batch in batched(once_prepaid.select_related("customer").iterator(), 1000):
        found = standings(batch)
        yield from (each for each in batch if found[each.pk].left_behind(today))
