"""The first page: what needs doing, each item a link."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from billing.bonuses import deadlines
from billing.delivery import mail_settings, pdfs, printing, troubles
from billing.delivery.ksef import advice
from billing.delivery.ksef.by_hand import holding
from billing.delivery.models import Mail
from billing.invoices import checks, extras, progress
from billing.invoices.models import Draft, Extra, Operator, Revision, Run
from billing.invoices.screens.runs import month_form
from billing.payments.ahead import reminding
from billing.payments.bank.models import Transfer
from billing.payments.collection import reminders
from billing.payments.models import Account
from billing.payments.screens.tables import overdue, refunds_to_pay
from common.periods import Period
from common.text import Text, joined, text
from customers.models import Contract, Terms
from tariffs import figures
from tariffs.models import Tariff
from tariffs.national import KINDS

TARIFF_NOTICE = timedelta(days=60)


@dataclass(frozen=True)
class Item:
    what: Text
    url: str
    count: int | None = None
    urgent: bool = False


def page(request: HttpRequest) -> HttpResponse:
    run, today = Run.objects.first(), timezone.localdate()
    due = (Item(*each) for each in (*advice.items(today), *deadlines.items(today), *reminding.items(today)))
    form = month_form()
    found = (*_month(form.initial["month"], today), *_billing(), *_mail_server(), *_payments(), *due, *_law(today))
    items = [item for item in found if item.count != 0]
    context = {
        "operator": Operator.objects.first(),
        "items": items,
        "run": run,
        "progress": run and progress.of(run),
        "month_form": form,
    }
    return render(request, "dashboard.html", context)


def _month(waiting: date, today: date) -> Iterator[Item]:
    over = Period.month_of(waiting).last < today
    if over and not Run.objects.filter(month=waiting).exists() and Contract.objects.exists():
        what = text("Month {month} is over: check and draft it", month=f"{waiting:%Y-%m}")
        yield Item(what, reverse("invoices:run_list"))


def _billing() -> Iterator[Item]:
    worklist, found = reverse("invoices:check_list"), checks.open_checks()
    yield Item(text("Parked contracts"), f"{worklist}?show=parks", found.filter(parks=True).count(), urgent=True)
    yield Item(text("Warnings to look at"), f"{worklist}?show=warns", found.filter(parks=False).count())
    for run in Run.objects.filter(pk__in=Draft.objects.filter(state=Draft.State.READY).values("run")):
        ready = run.drafts.filter(state=Draft.State.READY).count()
        yield Item(text("Drafts of {month} to issue", month=str(run)), run.get_absolute_url(), ready)
    stranded = Extra.objects.filter(extras.STRANDED).count()
    what = text("Bonuses and fees with no next invoice")
    yield Item(what, f"{reverse('invoices:extra_list')}?show=stranded", stranded, urgent=True)
    stale = Revision.objects.filter(state__in=[Revision.State.READY, Revision.State.PARKED]).count()
    yield Item(text("Invoices that may need a correction"), reverse("invoices:revision_list"), stale, urgent=True)
    for state, what in (
        (Mail.State.FAILED, text("Mail that could not be sent")),
        (Mail.State.UNSURE, text("Mail that may not have been sent")),
    ):
        count = Mail.objects.filter(state=state).count()
        yield Item(what, f"{reverse('delivery:mail_list')}?state={state}", count, urgent=True)
    yield from (Item(*each) for each in holding.items())
    on_paper = f"{reverse('delivery:mail_list')}?state={Mail.State.PRINT}"
    yield Item(text("Documents to print and post"), on_paper, printing.unposted().count())
    yield Item(text("PDFs that could not be made"), reverse("delivery:mail_list"), pdfs.failed().count(), urgent=True)


def _mail_server() -> Iterator[Item]:
    if pause := troubles.pause():
        waiting = Mail.objects.filter(state=Mail.State.WAITING).count()
        yield Item(pause, f"{reverse('delivery:mail_list')}?state={Mail.State.WAITING}", waiting, urgent=True)
    if mail_settings.has_microsoft_password():
        what = text("Microsoft 365 ends passwords for sending mail: switch to OAuth")
        yield Item(what, reverse("firstrun:mail"), urgent=True)


def _payments() -> Iterator[Item]:
    waiting = Transfer.objects.filter(state=Transfer.State.WAITING).count()
    yield Item(text("Transfers to assign"), f"{reverse('bank:transfer_list')}?state=waiting", waiting)
    accounts = reverse("payments:account_list")
    yield Item(
        text("Customers in arrears"), f"{accounts}?show=overdue", overdue().values("customer").distinct().count()
    )
    to_remind = reminders.debtors(timezone.localdate()).count()
    yield Item(text("Reminders to send"), reverse("collection:reminders"), to_remind)
    yield Item(text("Refunds to pay"), f"{accounts}?show=refund", refunds_to_pay(Account.objects.all()).count())


def _law(today: date) -> Iterator[Item]:
    running = Terms.objects.current().filter(Q(contract__end=None) | Q(contract__end__gte=today))
    for tariff in Tariff.objects.filter(pk__in=running.values("tariff")):
        while later := tariff.successors.filter(active=True).first():
            tariff = later
        if tariff.valid_to <= today + TARIFF_NOTICE:
            what = text("Tariff {tariff} ends on {day}: enter the next one", tariff=tariff.code, day=tariff.valid_to)
            yield Item(what, reverse("admin:tariffs_tariff_change", args=[tariff.pk]), urgent=tariff.valid_to < today)
    if gaps := figures.gaps(today, occasional=True):
        names = joined(KINDS[kind].name for kind in list(dict.fromkeys(gap.kind for gap in gaps))[:3])
        what = text("National figures missing: {names}…", names=names)
        yield Item(what, reverse("admin:tariffs_nationalfigure_year"), len(gaps))
