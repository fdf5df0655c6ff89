"""Which months are not billed in full, so that their figures will still grow."""

from datetime import date

from django.db.models import Count, F, Q

from billing.invoices.models import Part
from billing.reports.report import spell_month
from common.periods import Period
from common.text import Text, joined, text
from customers.models import Contract, Terms


def unbilled(months: Period) -> dict[date, int]:
    """By month, how many contracts have days in it on no standing invoice. Prepaid meters have no such invoices."""
    pieces = months.by_month()
    prepaid = Terms.objects.current().filter(prepaid=True).values("contract")
    counts = Contract.objects.exclude(pk__in=prepaid).aggregate(
        **{spell_month(month.start): Count("pk", filter=_lacking(month)) for month in pieces}
    )
    replaced = Part.objects.filter(previous__gt=0, next=None, contract__isnull=False, sheet__cancelled=True)
    cancelled = list(replaced.filter(first__lte=months.last, last__gte=months.start).values_list("first", "last"))
    return {
        month.start: count
        for month in pieces
        if (count := counts[spell_month(month.start)] + sum(bool(Period.through(*days) & month) for days in cancelled))
    }


def _lacking(month: Period) -> Q:
    running = Q(start__lte=month.last) & (Q(end=None) | Q(end__gte=month.start))
    behind = Q(invoiced_until=None) | Q(invoiced_until__lt=month.last) & (Q(end=None) | Q(end__gt=F("invoiced_until")))
    return running & (behind | Q(billed_until__gte=month.start))


def warnings(months: Period) -> list[Text]:
    listed = [f"{spell_month(month)} ({count})" for month, count in unbilled(months).items()]
    if not listed:
        return []
    return [text("Not fully billed here, with the number of contracts missing: {months}.", months=joined(listed))]
