"""A month's run and its drafts."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import Count, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from billing.invoices import drafting, issuing, not_due, numbering, progress, sheets
from billing.invoices.models import Draft, Extra, Operator, Run
from billing.invoices.screens import forms, tables
from common.listing import SearchFilter
from common.periods import Period, add_months
from common.views import ListPage, attempt, tell_errors

State = Draft.State


def month_form() -> forms.MonthForm:
    last_month = add_months(timezone.localdate().replace(day=1), -1)
    return forms.MonthForm(initial={"month": drafting.next_month() or last_month})


def _drafts(*states: str) -> Coalesce:
    """A subquery, so that only the runs of the page shown are counted."""
    own = Draft.objects.filter(run=OuterRef("pk"), state__in=states).order_by().values("run")
    return Coalesce(Subquery(own.annotate(count=Count("*")).values("count")), 0)


class RunList(ListPage):
    title, template_name = _("Billing runs"), "invoices/run_list.html"
    empty_text = _("No month has been billed yet.")
    table_class, filterset_class = tables.RunTable, SearchFilter
    table_pagination = ListPage.table_pagination | {"per_page": 12}
    queryset = Run.objects.annotate(
        issued=_drafts(State.ISSUED), ready=_drafts(State.READY), parked=_drafts(State.PARKED, State.BEHIND)
    ).order_by("-month")

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        return super().get_context_data(month_form=month_form(), **options)


@require_POST
def start(request: HttpRequest) -> HttpResponse:
    form = forms.MonthForm(request.POST)
    if not form.is_valid():
        tell_errors(request, form)
        return redirect("invoices:run_list")
    return redirect(drafting.start(form.cleaned_data["month"], request.user.get_username()))


class RunPage(ListPage):
    template_name = "invoices/run.html"
    empty_text = _("No contract has a period that ends in this month.")
    table_class, filterset_class = tables.DraftTable, tables.DraftFilter

    @cached_property
    def run(self) -> Run:
        return get_object_or_404(Run, pk=self.kwargs["pk"])

    def get_queryset(self) -> Any:
        self.title = _("Billing run %(run)s") % {"run": self.run}
        return tables.by_urgency(self.run.drafts.all())

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        operator = Operator.objects.first()
        month_end = Period.month_of(self.run.month).last
        day = max(timezone.localdate(), month_end)
        ready = self.run.drafts.filter(state=State.READY, held=False)
        outside_vat = Extra.objects.filter(document=None, outside_vat=True, contract__in=ready.values("contract"))
        return super().get_context_data(
            not_due=not_due.counts(self.run),
            outside_vat=outside_vat.aggregate(count=Count("pk"), net=Sum("net")),
            run=self.run,
            month_end=month_end,
            progress=progress.of(self.run),
            form=forms.IssueForm(initial={"issue_date": day, "reviewed": issuing.review_mark(self.run)}),
            next_number=operator and numbering.upcoming(operator.number_pattern, day),
            **options,
        )


def run_progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Polled while the workers are busy. When they move on to another stage, the whole page is drawn again."""
    run = get_object_or_404(Run, pk=pk)
    now = progress.of(run)
    if now.stage != request.GET.get("stage"):
        return HttpResponseClientRefresh()
    return render(request, "invoices/progress.html", {"run": run, "progress": now})


@require_POST
def issue(request: HttpRequest, pk: int) -> HttpResponse:
    run, form = get_object_or_404(Run, pk=pk), forms.IssueForm(request.POST)
    if form.is_valid():
        day, reviewed = form.cleaned_data["issue_date"], form.cleaned_data["reviewed"]
        attempt(request, lambda: issuing.approve(run, day, request.user.get_username(), reviewed=reviewed), "")
    else:
        tell_errors(request, form)
    return redirect(run)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return redirect("invoices:run_list" if attempt(request, lambda: drafting.discard(run), _("Deleted.")) else run)


def draft(request: HttpRequest, pk: int) -> HttpResponse:
    record = Draft.objects.select_related("run", "contract__customer", "contract__point").filter(pk=pk).first()
    if record is None:
        messages.info(request, _("That draft is gone, because its month was drafted again."))
        return redirect("invoices:run_list")
    if record.document:
        return redirect(record.document)
    drafting.finish_one(record)
    if not Draft.objects.filter(pk=pk).exists():
        return redirect(record.run)
    record.refresh_from_db()
    context = {
        "draft": record,
        "checks": record.checks.select_related("waiver"),
        "totals": sheets.vat_rows(sheets.totals([record.sheet])) if record.sheet else [],
        "settlement": sheets.settlement(record.contract.extras.filter(document=None, outside_vat=True)),
        "following": record.run.drafts.filter(
            Q(state=State.PARKED) | Q(state=State.READY, warnings__gt=0), pk__gt=pk
        ).first(),
        "next_ranked": record.state == State.READY and _next_ranked(record),
    }
    return render(request, "invoices/draft.html", context)


def _next_ranked(record: Draft) -> Draft | None:
    lower = Q(score__lt=record.score) | Q(score=record.score, pk__gt=record.pk)
    return record.run.drafts.filter(lower, state=State.READY).order_by("-score", "pk").only("run").first()


@require_POST
def hold(request: HttpRequest, pk: int, held: bool) -> HttpResponse:
    record = get_object_or_404(Draft, pk=pk)
    drafting.hold(record, held=held)
    return redirect(record)
