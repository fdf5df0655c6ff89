"""When an invoice is due in KSeF: the next working day, unless an announced outage moves it."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.delivery.ksef.models import BUSINESS, EInvoice, Link, Outage
from billing.invoices.models import Operator
from common import doubts
from common.calendar import WARSAW, day_type
from common.text import text
from customers.models import Customer

_DAY = timedelta(days=1)
# No working day is further off than this.
_LONGEST_BREAK = timedelta(days=7)
_DAYS_AFTER_A_FAILURE = 7


def working_day_after(day: date, count: int = 1) -> date:
    while count:
        day += _DAY
        count -= day_type(day) == "working"
    return day


def moment(issue_date: date, issued_at: datetime) -> datetime:
    """When it counts as issued. One made before its date counts from that day's start, and one after from its end."""
    return min(max(issued_at, _midnight(issue_date)), _midnight(issue_date + _DAY) - timedelta(microseconds=1))


def of(issue_date: date, issued_at: datetime, outages: Sequence[Outage] | None = None) -> date | None:
    """The last day, or None while it hangs on an outage that has not ended. `outages` are in order of their starts."""
    issued, due = moment(issue_date, issued_at), working_day_after(issue_date)
    for outage in Outage.objects.all() if outages is None else outages:
        # A failure also spares what was issued before it and was not yet late.
        caught = outage.is_failure and issued < outage.start and _day(outage.start) <= due
        if caught or outage.covers(issued):
            if outage.end is None:
                return None
            due = max(due, working_day_after(_day(outage.end), _DAYS_AFTER_A_FAILURE if outage.is_failure else 1))
    return due


def owed() -> Q:
    """On its way, rejected, or a business's that has no number although the operator must use KSeF."""
    bound = Q(document__issue_date__gte=Link.current().duty_from)
    return Q(state__in=EInvoice.UNFINISHED) | (Q(state=EInvoice.State.OUTSIDE) & BUSINESS & bound)


def selection(show: str, today: date) -> Q:
    """Those that are `late`, those that are `near` their deadline, or those that an outage has `put_off` further."""
    earliest, tomorrow = today - _DAY, working_day_after(today)
    while day_type(earliest) != "working":
        earliest -= _DAY
    soon, later = Q(pk__in=[]), Q(pk__in=[])
    for issued, due in _moved(today):
        if due is None or due > tomorrow:
            later |= issued
        elif due >= today:
            soon |= issued
    if show == "late":
        return owed() & Q(document__issue_date__lt=earliest) & ~soon & ~later
    if show == "put_off":
        return owed() & later
    return owed() & (Q(document__issue_date__range=(earliest, today)) | soon) & ~later


def _moved(today: date) -> Iterator[tuple[Q, date | None]]:
    """The stretches of issuing whose deadline an outage has moved, each with that deadline."""
    outages = list(Outage.objects.all())
    edges = sorted({edge for each in outages for edge in (each.start, each.end) if edge})
    days: set[date] = set()
    for each in outages:
        first, last = _day(each.start) - _LONGEST_BREAK, min(_day(each.end) if each.end else today, today)
        days.update(first + _DAY * step for step in range((last - first).days + 1))
    for day in sorted(days):
        cuts = [edge for edge in edges if _midnight(day) < edge < _midnight(day + _DAY)]
        for since, until in zip([None, *cuts], [*cuts, None], strict=True):
            due = of(day, since or _midnight(day), outages)
            if due != working_day_after(day):
                bounds = {"document__issued_at__gte": since, "document__issued_at__lt": until}
                yield Q(document__issue_date=day, **{name: at for name, at in bounds.items() if at}), due


def doubt_for(issue_date: date, buyers: "QuerySet[Any]") -> None:
    """For `ISSUE_DEADLINE`. `buyers` yields the ids of those whom the invoices or corrections will name."""
    if _ordinarily_late(issue_date) and Operator.objects.filter(made_up=False).exists():
        businesses = Customer.objects.filter(pk__in=buyers).exclude(nip="", foreign_tax_id="")
        if businesses.exists():
            doubt(issue_date)


def doubt(issue_date: date) -> None:
    """Asks about a document that must go to KSeF, if it would be late from the start."""
    if not _ordinarily_late(issue_date):
        return
    link = Link.current()
    if link.on or issue_date >= link.duty_from:
        due = of(issue_date, timezone.now())
        if due and due < timezone.localdate():
            question = text(
                "An invoice to a business dated {day} was due in KSeF by {deadline}, so it will be late there.",
                day=issue_date,
                deadline=due,
            )
            doubts.ask(question)


def _ordinarily_late(issue_date: date) -> bool:
    today = timezone.localdate()
    return issue_date < today - _DAY and working_day_after(issue_date) < today


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), WARSAW)


def _day(instant: datetime) -> date:
    return instant.astimezone(WARSAW).date()
