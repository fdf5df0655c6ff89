from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.bonuses.models import Bonus, Complaint, Interruption, countdown, moment
from common.display import day, say
from common.listing import DayColumn, MoneyColumn, NumberColumn, SearchFilter, Table

_WHOSE = ("contract__number", "contract__customer__search", "contract__point__search")


def deadline(due: Any) -> str:
    today = timezone.localdate()
    look = "danger" if due <= today else "secondary"
    return format_html('{}<br><span class="badge text-bg-{}">{}</span>', day(due), look, say(countdown(due, today)))


class ComplaintTable(Table):
    id = tables.Column(_("Number"), linkify=True)
    received_on = DayColumn()
    customer = tables.Column(_("Customer"), accessor="contract__customer", order_by="contract__customer__name")
    point = tables.Column("PPE", accessor="contract__point")
    due = DayColumn()
    letter = tables.Column(linkify=True)

    class Meta(Table.Meta):
        model = Complaint
        fields = ("id", "received_on", "customer", "point", "kind", "due", "decision", "letter")

    def render_id(self, record: Complaint) -> str:
        return str(record)

    def render_due(self, record: Complaint) -> str:
        return day(record.due) if record.decision else deadline(record.due)


class ComplaintFilter(SearchFilter):
    search_fields = (*_WHOSE, "description")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Complaint.Kind.choices)
    show = django_filters.ChoiceFilter(
        label=_("Decision"), choices=[("open", _("not answered")), *Complaint.Decision.choices], method="decided"
    )

    def decided(self, rows: "QuerySet[Complaint]", _name: str, value: str) -> "QuerySet[Complaint]":
        return rows.filter(decision="" if value == "open" else value)


class BonusTable(Table):
    id = tables.Column(_("Number"), linkify=True)
    day = DayColumn()
    customer = tables.Column(_("Customer"), accessor="contract__customer", order_by="contract__customer__name")
    contract = tables.Column(linkify=True)
    net = MoneyColumn()
    due = DayColumn()
    invoice = tables.Column(_("Settled on"), accessor="extra__document", linkify=True)

    class Meta(Table.Meta):
        model = Bonus
        fields = ("id", "day", "customer", "contract", "kind", "net", "state", "due", "invoice")

    def render_id(self, record: Bonus) -> str:
        return str(record)

    def render_kind(self, value: str, record: Bonus) -> str:
        return f"{value} {record.standard or ''}".strip()

    def render_state(self, value: str, record: Bonus) -> str:
        if record.is_open and record.problems:
            return format_html('{} <span class="badge text-bg-warning">{}</span>', value, _("data is missing"))
        return value

    def render_due(self, record: Bonus) -> str:
        return deadline(record.due) if record.is_open else ""


class BonusFilter(SearchFilter):
    search_fields = _WHOSE
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Bonus.Kind.choices)
    state = django_filters.ChoiceFilter(label=_("State"), choices=Bonus.State.choices)


def bonus_rows() -> "QuerySet[Bonus]":
    return Bonus.objects.select_related("contract__customer", "extra__document").order_by("-pk")


class InterruptionTable(Table):
    start = tables.Column(linkify=True)
    length = tables.Column(_("Length"), orderable=False)
    planned = tables.Column(_("Kind"))
    affected = NumberColumn(_("Delivery points"))
    waiting = NumberColumn(_("Bonuses to approve"))

    class Meta(Table.Meta):
        model = Interruption
        fields = ("start", "length", "planned", "station", "cause", "affected", "waiting")

    def render_start(self, record: Interruption) -> str:
        return say(moment(record.span[0]))

    def render_length(self, value: Any) -> str:
        return say(value)

    def render_planned(self, record: Interruption) -> Any:
        return _("withdrawn") if record.withdrawn else _("Planned break") if record.planned else _("Unplanned break")


class InterruptionFilter(SearchFilter):
    search_fields = ("station", "cause")
