"""The reports, and the lists behind their figures."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, Max, OuterRef
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from billing.invoices.models import Document, Run
from billing.reports import behind, catalogue
from billing.reports.models import Heading
from billing.reports.report import Table, read_months, spell_month, spell_months
from billing.reports.screens import tables
from billing.reports.screens.forms import MonthsForm
from billing.reports.selection import Selection
from common.display import say
from common.tables import writing
from common.text import Refusal, Text, text


def index(request: HttpRequest) -> HttpResponseBase:
    return render(request, "reports/index.html", {"reports": catalogue.REPORTS})


def report(request: HttpRequest, name: str) -> HttpResponseBase:
    listed = catalogue.REPORTS[name]
    if "first" not in request.GET:
        return redirect(f"{request.path}?first={_latest_month(by_issue=name in ('vat', 'postings'))}")
    form = MonthsForm(request.GET)
    context: dict[str, Any] = {"listed": listed, "filter": {"form": form}}
    if not form.is_valid():
        return render(request, "reports/report.html", context)
    months = form.cleaned_data["months"]
    built = listed.build(months)
    if "format" in request.GET:
        try:
            table = catalogue.table_of(built, request.GET.get("table"))
        except Refusal:
            raise Http404 from None
        return writing.download(catalogue.file_name(name, table, months), request.GET["format"], *table.written())
    # Sums come before the long lists that they sum up, and the reconciliation stays last.
    ordered = sorted(built.tables, key=lambda table: table.name not in ("rates", "totals", "groups"))
    context |= {"report": built, "months": spell_months(months, " – ")}
    return render(request, "reports/report.html", context | {"tables": [tables.shown(request, t) for t in ordered]})


def documents(request: HttpRequest) -> HttpResponseBase:
    try:
        selection = Selection.read(request.GET)
    except Refusal:
        raise Http404 from None
    table = behind.documents(selection, quantities=request.GET.get("sum") == "quantity")
    return _behind(request, table, behind.described(selection))


def entries(request: HttpRequest) -> HttpResponseBase:
    try:
        months = read_months(request.GET.get("month", ""))
        table = behind.entries(request.GET.get("movement", ""), months)
    except Refusal:
        raise Http404 from None
    return _behind(request, table, [(text("Month"), spell_months(months, " – "))])


def _behind(request: HttpRequest, table: Table, facts: Iterable[tuple[Text, Text | str]]) -> HttpResponseBase:
    if "format" in request.GET:
        return writing.download(table.name, request.GET["format"], *table.written())
    said = [(say(label), say(value)) for label, value in facts]
    title = f"{say(table.title)}: {', '.join(value for _, value in said)}".removesuffix(": ")
    context = {"shown": tables.shown(request, table), "facts": said, "title": title}
    return render(request, "reports/behind.html", context)


def _latest_month(*, by_issue: bool) -> str:
    """The last month in which anything was issued, or the last whose run has invoices."""
    if by_issue:
        month = Heading.objects.aggregate(last=Max("issued"))["last"]
    else:
        billed = Run.objects.filter(Exists(Document.objects.filter(run=OuterRef("pk"))))
        month = billed.aggregate(last=Max("month"))["last"]
    return spell_month(month or timezone.localdate())
