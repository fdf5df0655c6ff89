"""The parallel run's pages. They go by the month, since totals may be loaded before it is drafted."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from billing.invoices.models import Draft, EarlierTotal, ParallelRun, Run
from billing.invoices.review import earlier, parallel
from common import display
from common.fields import NumberInput
from common.folding import fold
from common.forms import Styled
from common.listing import MoneyColumn, NumberColumn, SearchFilter, Table
from common.periods import parse_month
from common.tables import writing
from common.text import Refusal
from common.views import FormPage, ListPage, uploaded

_MISSING = ("no_draft", "unknown")
_SHOWN = {
    "open": tuple(name for name in parallel.VERDICTS if name != "agrees"),
    "differs": ("differs",),
    "parked": ("parked", "waiting"),
    "missing": _MISSING,
    "only_here": ("only_here",),
    "agrees": ("agrees",),
}


def _month(written: str) -> date:
    try:
        return parse_month(written)
    except Refusal:
        raise Http404 from None


class DifferenceTable(Table):
    code = tables.Column(_("Code"), linkify=lambda record: record.url or None, attrs={"td": {"class": "text-nowrap"}})
    name = tables.Column(_("Customer"))
    verdict = tables.TemplateColumn(
        template_name="invoices/review/verdict.html", verbose_name=_("Result"), order_by=("verdict", "-size")
    )
    their_net = MoneyColumn(_("Earlier, net"), accessor="theirs__net")
    our_net = MoneyColumn(_("Here, net"), accessor="ours__net")
    change_net = MoneyColumn(_("Difference, net"), accessor="change__net")
    their_gross = MoneyColumn(_("Earlier, gross"), accessor="theirs__gross")
    our_gross = MoneyColumn(_("Here, gross"), accessor="ours__gross")
    change_gross = MoneyColumn(_("Difference, gross"), accessor="change__gross")
    change_kwh = NumberColumn(_("Difference, kWh"), accessor="change__kwh")

    class Meta(Table.Meta):
        attrs = {"class": "table table-hover align-middle mb-0 small"}


class _AmountFilter(django_filters.Filter):
    field_class = NumberInput


class DifferenceFilter(SearchFilter):
    """Only its form is used, since the rows are no query."""

    search_fields = ("code",)

    show = django_filters.ChoiceFilter(
        label=_("Result"),
        choices=[
            ("open", _("all that do not agree")),
            ("differs", _("differs")),
            ("parked", _("parked")),
            ("missing", _("only in the earlier system")),
            ("only_here", _("only here")),
            ("agrees", _("agrees")),
        ],
    )
    tolerance = _AmountFilter(label=_("Tolerance, zł"), min_value=0)

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset


class Differences(ListPage):
    template_name = "invoices/review/parallel.html"
    table_class, filterset_class = DifferenceTable, DifferenceFilter
    queryset = EarlierTotal.objects.none()

    @cached_property
    def month(self) -> date:
        return _month(self.kwargs["month"])

    @cached_property
    def loaded(self) -> ParallelRun | None:
        return ParallelRun.objects.filter(month=self.month).first()

    @cached_property
    def asked(self) -> dict[str, Any]:
        return getattr(self.filterset.form, "cleaned_data", {})

    @cached_property
    def comparison(self) -> parallel.Comparison:
        tolerance = self.asked.get("tolerance") or Decimal(0)
        return parallel.compare(self.loaded, tolerance) if self.loaded else parallel.Comparison([], [])

    def get_table_data(self) -> list[parallel.Row]:
        verdicts = _SHOWN.get(self.asked.get("show", ""), parallel.VERDICTS)
        words = fold(self.asked.get("q", "")).split()
        return [
            row
            for row in self.comparison.rows
            if row.verdict in verdicts and all(word in fold(f"{row.code} {row.name}") for word in words)
        ]

    def get_table_kwargs(self) -> dict[str, Any]:
        absent = tuple(name for name in earlier.FIGURES if name not in self.comparison.figures)
        hidden = [name for name in DifferenceTable.base_columns if name.endswith(absent)]
        return super().get_table_kwargs() | {"exclude": hidden}

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        self.title = _("Parallel run %(month)s") % {"month": f"{self.month:%Y-%m}"}
        return super().get_context_data(
            month=f"{self.month:%Y-%m}",
            run=Run.objects.filter(month=self.month).first(),
            loaded=self.loaded,
            counts={name: self.comparison.count(*verdicts) for name, verdicts in _SHOWN.items()},
            totals=list(self.comparison.totals()),
            **options,
        )


class LoadForm(Styled, forms.Form):
    file = forms.FileField(label=_("File"))
    by = forms.ChoiceField(
        label=_("Match by"),
        required=False,
        choices=[("", _("the most exact code in the file")), *ParallelRun.By.choices],
    )
    replace = forms.BooleanField(label=_("Replace the totals already loaded for this month"), required=False)
    wide = ("file", "replace")


class Load(FormPage):
    title, button, done = _("Load an earlier system's totals"), _("Load"), ""
    template_name, form_class = "invoices/review/load.html", LoadForm
    intro = _(
        "A CSV file or a workbook with a contract number, a PPE or a customer code, and the net or gross amount, "
        "or both. It may also have kWh. Rows with the same code are added up."
    )

    @cached_property
    def month(self) -> date:
        return _month(self.kwargs["month"])

    def get_form(self, form_class: Any = None) -> Any:
        self.subject = _("Parallel run %(month)s") % {"month": f"{self.month:%Y-%m}"}
        form = super().get_form(form_class)
        if not ParallelRun.objects.filter(month=self.month).exists():
            del form.fields["replace"]
        return form

    def back(self) -> str:
        return reverse("review:parallel", args=[f"{self.month:%Y-%m}"])

    def save(self, form: Any) -> str:
        file, by, replace = (form.cleaned_data.get(name) for name in ("file", "by", "replace"))
        with uploaded(file) as path:
            outcome = earlier.import_file(
                path, self.month, by=by, replace=bool(replace), name=file.name, user=self.user
            )
        messages.success(self.request, display.say(outcome.summary()))
        return self.back()


@require_POST
def remove(request: HttpRequest, month: str) -> HttpResponse:
    get_object_or_404(ParallelRun, month=_month(month)).delete()
    messages.success(request, _("Deleted."))
    return redirect("review:parallel", month)


@require_safe
def template(request: HttpRequest, month: str, form: str) -> FileResponse:
    """The month's contracts, with empty cells for the amounts."""
    head = [each.aliases.split("|")[0] if display.is_polish() else each.name for each in earlier.COLUMNS]
    codes = ("contract__number", "contract__point__ppe", "contract__customer__code", "contract__customer__name")
    drafts = Draft.objects.filter(run__month=_month(month)).order_by("contract__number").values_list(*codes).distinct()
    return writing.download(f"totals-{_month(month):%Y-%m}", form, head, ([*row, "", "", ""] for row in drafts))
