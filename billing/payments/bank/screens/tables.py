from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from billing.payments.bank.models import Candidate, Layout, Sender, Statement, Transfer
from common import display
from common.fields import NumberInput
from common.listing import DayColumn, MoneyColumn, MonthFilter, NumberColumn, SearchFilter, Table

_LOOKS: dict[str, str] = {Transfer.State.WAITING: "warning", Transfer.State.MATCHED: "success"}


class StatementTable(Table):
    file_name = tables.Column(linkify=True)
    first, last = DayColumn(), DayColumn()
    closing = MoneyColumn()
    added, known = NumberColumn(), NumberColumn()

    class Meta(Table.Meta):
        model = Statement
        fields = ("file_name", "number", "first", "last", "closing", "added", "known")


class StatementFilter(SearchFilter):
    search_fields = ("file_name", "number", "account")

    month = MonthFilter(label=_("Month"), field_name="last")


def with_likely(transfers: "QuerySet[Transfer]") -> "QuerySet[Any]":
    likely = Candidate.objects.filter(transfer=OuterRef("pk"), likely=True)
    return transfers.annotate(likely=Subquery(likely.values("customer__name")[:1]))


class TransferTable(Table):
    day = DayColumn(linkify=True)
    title = tables.Column(orderable=False, attrs={"td": {"class": "text-break"}})
    amount = MoneyColumn()
    state = tables.Column()

    class Meta(Table.Meta):
        model = Transfer
        fields = ("day", "name", "title", "amount", "state")

    def render_name(self, value: str) -> str:
        return Truncator(value).chars(60)

    def render_title(self, value: str) -> str:
        return Truncator(value).chars(140)

    # A spreadsheet gets them whole.
    def value_name(self, value: str) -> str:
        return value

    value_title = value_name

    def render_state(self, value: str, record: Transfer) -> str:
        look, url = _LOOKS.get(record.state, "secondary"), record.get_absolute_url()
        badge = format_html('<a class="badge text-bg-{}" href="{}">{}</a>', look, url, value)
        if record.state != Transfer.State.WAITING or not record.reason:
            return badge
        if likely := getattr(record, "likely", None):
            badge = format_html('{} <span class="small">{} <strong>{}</strong></span>', badge, _("Probably:"), likely)
        return format_html('{}<div class="small text-body-secondary">{}</div>', badge, display.say(record.reason))


class _AmountFilter(django_filters.Filter):
    field_class = NumberInput


class TransferFilter(SearchFilter):
    search_fields = ("name", "title", "other_account")

    amount = _AmountFilter(label=_("Amount, zł"), method="of_amount", max_digits=13, decimal_places=2)
    state = django_filters.ChoiceFilter(label=_("State"), choices=Transfer.State.choices)
    month = MonthFilter(label=_("Month"), field_name="day")

    def of_amount(self, rows: "QuerySet[Transfer]", _name: str, value: Decimal) -> "QuerySet[Transfer]":
        return rows.filter(amount__in=(value, -value))


class SenderTable(Table):
    customer = tables.Column(linkify=("payments:account", [tables.A("customer_id")]), order_by="customer__name")
    forget = tables.TemplateColumn(template_name="bank/forget.html", verbose_name="", orderable=False)

    class Meta(Table.Meta):
        model = Sender
        fields = ("account", "customer", "forget")


class SenderFilter(SearchFilter):
    search_fields = ("account", "customer__search")


class LayoutTable(Table):
    name = tables.Column(linkify=True)
    header = tables.Column(_("Columns"), orderable=False)

    class Meta(Table.Meta):
        model = Layout
        fields = ("name", "header")

    def render_header(self, value: Any) -> str:
        return ", ".join(filter(None, value)) or str(_("no header"))
