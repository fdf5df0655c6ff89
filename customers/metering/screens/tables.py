from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from common.display import choices, say
from common.listing import DayColumn, MonthFilter, NumberColumn, SearchFilter, Table
from common.text import text
from customers.metering.channels import CHANNELS, METHODS, REGISTERS, unit_of
from customers.metering.models import Meter, MultiplierChange, ProfileMonth, Reading
from customers.metering.registers import register_name


def for_table(meters: "QuerySet[Meter]") -> "QuerySet[Meter]":
    """Lets the database sort by the latest multiplier, and saves a query for each row."""
    changes = MultiplierChange.objects.current().filter(meter=OuterRef("pk")).order_by("-start")
    latest = Coalesce(Subquery(changes.values("multiplier")[:1]), "multiplier")
    return meters.annotate(latest_multiplier=latest)  # type: ignore[no-redef]


class MeterTable(Table):
    serial = tables.Column(linkify=True)
    point = tables.Column("PPE", linkify=True, order_by="point__ppe")
    address = tables.Column(_("Address"), accessor="point__address")
    multiplier = NumberColumn(verbose_name=_("Multiplier"), accessor="latest_multiplier")
    removed_on = DayColumn()
    reserve = tables.Column()

    class Meta(Table.Meta):
        model = Meter
        fields = ("serial", "point", "address", "multiplier", "removed_on", "reserve")

    def render_reserve(self, value: bool) -> Any:
        return _("yes") if value else ""


class MeterFilter(SearchFilter):
    search_fields = ("serial", "point__search")

    state = django_filters.ChoiceFilter(
        label=_("State"), method="in_state", choices=[("removed", _("removed")), ("reserve", _("reserve meter"))]
    )

    def in_state(self, rows: "QuerySet[Meter]", _name: str, value: str) -> "QuerySet[Meter]":
        return rows.filter(reserve=True) if value == "reserve" else rows.exclude(removed_on=None)


class ReadingTable(Table):
    day = DayColumn(linkify=True)
    point = tables.Column("PPE", accessor="meter__point", linkify=True, order_by="meter__point__ppe")
    meter = tables.Column(linkify=True, order_by="meter__serial")
    register = tables.Column(order_by=("register", "zone"))
    value = NumberColumn()
    method = tables.Column(empty_values=())

    class Meta(Table.Meta):
        model = Reading
        fields = ("day", "point", "meter", "register", "value", "method")

    def render_register(self, record: Reading) -> str:
        return say(register_name(record.register, record.zone))

    def render_method(self, record: Reading) -> str:
        if record.estimated_use is None or record.method == "estimated":
            return record.get_method_display()
        return say(text("faulty meter: {use} {unit} billed", use=record.estimated_use, unit=unit_of(record.register)))


class ReadingFilter(SearchFilter):
    search_fields = ("meter__serial", "meter__point__search")

    month = MonthFilter("day", label=_("Month"))
    register = django_filters.ChoiceFilter(label=_("Register"), choices=choices(REGISTERS))
    method = django_filters.ChoiceFilter(label=_("Method"), choices=choices(METHODS))


class ProfileTable(Table):
    month = tables.DateColumn(format="Y-m", linkify=True)
    point = tables.Column("PPE", linkify=True, order_by="point__ppe")
    address = tables.Column(_("Address"), accessor="point__address")
    total = NumberColumn()
    missing = NumberColumn()

    class Meta(Table.Meta):
        model = ProfileMonth
        fields = ("month", "point", "address", "channel", "total", "missing")


class ProfileFilter(SearchFilter):
    search_fields = ("point__search",)

    month = MonthFilter("month", label=_("Month"))
    channel = django_filters.ChoiceFilter(label=_("Channel"), choices=choices(CHANNELS))
    gaps = django_filters.ChoiceFilter(
        label=_("Gaps"), method="with_gaps", choices=[("yes", _("with gaps")), ("no", _("complete"))]
    )

    def with_gaps(self, rows: "QuerySet[ProfileMonth]", _name: str, value: str) -> "QuerySet[ProfileMonth]":
        return rows.exclude(missing=0) if value == "yes" else rows.filter(missing=0)
