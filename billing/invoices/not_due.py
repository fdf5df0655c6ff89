"""The live contracts that a run has no draft for, each with the reason."""

from collections.abc import Sequence

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from billing.invoices import periods
from billing.invoices.models import Run
from common.periods import Period
from common.text import Text, text
from customers.models import Contract, Terms


def contracts(run: Run) -> "QuerySet[Contract]":
    """Those that did not end before the month. One that starts later is among them, since its year may be a slip."""
    live = Contract.objects.filter(Q(end=None) | Q(end__gte=run.month))
    return live.filter(~Exists(run.drafts.filter(contract=OuterRef("pk"))))


def billed_ahead() -> Q:
    """No system has billed days that have not come."""
    return Q(billed_until__gt=timezone.localdate())


def missed(run: Run) -> Q:
    """Surely due, and so added or changed after the run was drafted."""
    last = Period.month_of(run.month).last
    unusual = Terms.objects.current().filter(Q(billing_months__gt=1) | Q(prepaid=True), contract=OuterRef("pk"))
    found = Q(start__lte=last, by_readings=False) & ~Q(Exists(unusual))
    for name in ("billed_until", "invoiced_until"):
        before_end = Q(end=None) | Q(end__gt=F(name))
        found &= Q(**{name: None}) | (Q(**{f"{name}__lt": last}) & before_end)
    return found


def reasons(run: Run, listed: Sequence[Contract]) -> dict[int, Text]:
    """By contract id."""
    eras = periods.eras_of([each.pk for each in listed])
    return {each.pk: _reason(each, eras[each.pk], Period.month_of(run.month)) for each in listed}


def _reason(contract: Contract, eras: Sequence[periods.Era], month: Period) -> Text:
    if not eras:
        return text("It has no terms.")
    days = periods.unbilled(contract, eras)
    due = days and periods.due_month(contract, days, periods.length(days, eras))
    last = (month & contract.days).last
    if contract.start >= month.stop:
        return text("It begins on {day}.", day=contract.start)
    if due and due <= month.start:
        return text("It is due, but was added or changed after drafting. Draft the month again.")
    if contract.billed_until and contract.billed_until > timezone.localdate():
        return text(
            "The previous system is said to have billed it until {day}, which is in the future. Check that day.",
            day=contract.billed_until,
        )
    if contract.billed_until and contract.billed_until >= last:
        return text("The previous system billed it until {day}.", day=contract.billed_until)
    if contract.invoiced_until and contract.invoiced_until >= last:
        return text("It is already invoiced until {day}.", day=contract.invoiced_until)
    if days and due and days.start <= last:
        return text("Its period from {day} ends in {month}.", day=days.start, month=f"{due:%Y-%m}")
    return text("It has a prepaid meter, and is invoiced with each purchase.")


def counts(run: Run) -> dict[str, int]:
    return contracts(run).aggregate(
        all=Count("pk"), ahead=Count("pk", filter=billed_ahead()), missed=Count("pk", filter=missed(run))
    )
