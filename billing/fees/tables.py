import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.fees.models import Fee, State
from common.listing import DayColumn, MoneyColumn, SearchFilter, Table


def listed() -> "QuerySet[Fee]":
    return Fee.objects.with_state().select_related("customer", "contract").defer("request", "facts", "lines")


class FeeTable(Table):
    day = DayColumn()
    kind = tables.Column(linkify=True)
    customer = tables.Column(order_by="customer__name")
    contract = tables.Column(order_by="contract__number")
    net = MoneyColumn()
    state = tables.TemplateColumn(
        template_name="fees/state.html", verbose_name=_("State"), extra_context={"states": State.choices}
    )

    class Meta(Table.Meta):
        model = Fee
        fields = ("day", "kind", "customer", "contract", "reference", "net", "state")

    def render_kind(self, value: str) -> str:
        return capfirst(value)


class FeeFilter(SearchFilter):
    search_fields = (
        "customer__search", "contract__number", "contract__point__search", "place", "reference",
        "papers__document__number", "extra__document__number",
    )  # fmt: skip

    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Fee.Kind.choices)
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)
    customer = django_filters.NumberFilter(widget=forms.HiddenInput, min_value=1, max_value=2**31, decimal_places=0)
    contract = django_filters.NumberFilter(widget=forms.HiddenInput, min_value=1, max_value=2**31, decimal_places=0)

    def find(self, rows: "QuerySet[Fee]", name: str, value: str) -> "QuerySet[Fee]":
        """A fee with several documents is still one row."""
        return rows.filter(pk__in=super().find(Fee.objects.all(), name, value).values("pk"))
