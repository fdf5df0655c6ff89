"""The contracts that a run leaves out."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from billing.invoices import not_due
from billing.invoices.models import Run
from common.display import say
from common.listing import SearchFilter, Table
from common.text import Text
from common.views import ListPage
from customers.models import Contract


class NotDueTable(Table):
    number = tables.Column(_("Contract"), linkify=True)
    customer = tables.Column(_("Customer"), accessor="customer__name")
    why = tables.Column(_("Why"), empty_values=(), orderable=False)

    class Meta(Table.Meta):
        pass

    def __init__(self, *args: Any, run: Run, **options: Any) -> None:
        super().__init__(*args, **options)
        self._run = run
        self._reasons: dict[int, Text] = {}

    def before_render(self, request: Any) -> None:
        self._reasons = not_due.reasons(self._run, [row.record for row in self.paginated_rows])

    def render_why(self, record: Contract) -> str:
        """An export has no page, and asks row by row."""
        return say(self._reasons.get(record.pk) or not_due.reasons(self._run, [record])[record.pk])


class NotDueFilter(SearchFilter):
    search_fields = ("number", "customer__search", "point__search")

    show = django_filters.ChoiceFilter(
        label=_("State"),
        method="showing",
        choices=[("ahead", _("billed elsewhere beyond today")), ("missed", _("due, but not drafted"))],
    )

    def __init__(self, *args: Any, run: Run, **options: Any) -> None:
        super().__init__(*args, **options)
        self._run = run

    def showing(self, rows: "QuerySet[Contract]", _name: str, value: str) -> "QuerySet[Contract]":
        return rows.filter(not_due.billed_ahead() if value == "ahead" else not_due.missed(self._run))


class NotDueList(ListPage):
    title, template_name = _("Contracts that are not due"), "invoices/not_due.html"
    empty_text = _("Every live contract is in this run.")
    table_class, filterset_class = NotDueTable, NotDueFilter

    @cached_property
    def run(self) -> Run:
        return get_object_or_404(Run, pk=self.kwargs["pk"])

    def get_queryset(self) -> Any:
        return not_due.contracts(self.run).select_related("customer")

    def get_filterset_kwargs(self, filterset_class: Any) -> dict[str, Any]:
        return super().get_filterset_kwargs(filterset_class) | {"run": self.run}

    def get_table_kwargs(self) -> dict[str, Any]:
        return super().get_table_kwargs() | {"run": self.run}
