"""Which months are not billed in full, so that their figures will still grow."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Count, F, Q, QuerySet

from billing.invoices import periods
from billing.invoices.models import Part
from billing.payments.ahead import prepaid
from billing.reports.report import spell_month
from common.periods import Period
from common.text import Text, joined, text
from common.work import batched
from customers.models import Contract, Terms

_BATCH = 1000


def unbilled(months: Period) -> Counter[date]:
    """By month, how many contracts have days in it on no standing invoice. Days with a prepaid meter need none."""
    pieces = months.by_month()
    counts = Contract.objects.exclude(pk__in=_once_prepaid()).aggregate(
        **{spell_month(month.start): Count("pk", filter=_lacking(month)) for month in pieces}
    )
    replaced = Part.objects.filter(previous__gt=0, next=None, contract__isnull=False, sheet__cancelled=True)
    cancelled = replaced.filter(first__lte=months.last, last__gte=months.start).values_list("first", "last")
    return (
        Counter({month.start: counts[spell_month(month.start)] for month in pieces})
        + _by_month(months, ([Period.through(*days)] for days in cancelled))
        + _by_month(months, _unbilled_beside_prepaid())
    )


def uncollected(months: Period) -> Counter[date]:
    """By month, how many prepaid meters still owe its fixed charges."""
    batches = batched(_once_prepaid().iterator(), _BATCH)
    standings = (each for batch in batches for each in prepaid.standings(batch).values())
    return _by_month(months, (each.uncollected(months.stop) for each in standings))


def warnings(months: Period) -> list[Text]:
    found = []
    if listed := _listed(unbilled(months)):
        found.append(text("Not fully billed here, with the number of contracts missing: {months}.", months=listed))
    if listed := _listed(uncollected(months)):
        found.append(
            text("Prepaid meters still owe fixed charges, with the number of meters: {months}.", months=listed)
        )
    return found


def _lacking(month: Period) -> Q:
    running = Q(start__lte=month.last) & (Q(end=None) | Q(end__gte=month.start))
    behind = Q(invoiced_until=None) | Q(invoiced_until__lt=month.last) & (Q(end=None) | Q(end__gt=F("invoiced_until")))
    return running & (behind | Q(billed_until__gte=month.start))


def _once_prepaid() -> "QuerySet[Contract]":
    return Contract.objects.filter(pk__in=Terms.objects.current().filter(prepaid=True).values("contract"))


def _unbilled_beside_prepaid() -> Iterator[list[Period]]:
    """For each contract that ever has a prepaid meter, the days of a previous system and those that wait for a run."""
    for batch in batched(_once_prepaid().iterator(), _BATCH):
        eras = periods.eras_of([each.pk for each in batch])
        for each in batch:
            waiting = Period(each.first_unbilled, each.days.stop).gaps(periods.prepaid_days(each, eras[each.pk]))
            yield waiting + ([Period.through(each.start, each.billed_until)] if each.billed_until else [])


def _by_month(months: Period, contracts: Iterable[Sequence[Period]]) -> Counter[date]:
    pieces = months.by_month()
    return Counter(month.start for runs in contracts for month in pieces if any(days & month for days in runs))


def _listed(counts: Counter[date]) -> Text | None:
    return joined(f"{spell_month(month)} ({counts[month]})" for month in sorted(counts)) if counts else None
