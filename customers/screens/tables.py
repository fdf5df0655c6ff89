from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.listing import DayColumn, NumberColumn, SearchFilter, Table
from customers.models import Contract, Customer, DeliveryPoint, Terms


def with_latest_terms(contracts: "QuerySet[Contract]") -> "QuerySet[Any]":
    latest = Terms.objects.current().filter(contract=OuterRef("pk")).order_by("-start")
    return contracts.select_related("customer", "point").annotate(
        group=Subquery(latest.values("group")[:1]), kw=Subquery(latest.values("contracted_kw")[:1])
    )


def _running() -> Q:
    return Q(end=None) | Q(end__gte=timezone.localdate())


class CustomerTable(Table):
    code = tables.Column(linkify=True)
    name = tables.Column(linkify=True, order_by="name")

    class Meta(Table.Meta):
        model = Customer
        fields = ("code", "name", "nip", "city", "email")


class CustomerFilter(SearchFilter):
    search_fields = ("search",)

    by = django_filters.ChoiceFilter(
        label=_("Invoices go"), method="sent_by", choices=[("email", _("by email")), ("paper", _("on paper"))]
    )

    def sent_by(self, rows: "QuerySet[Customer]", _name: str, value: str) -> "QuerySet[Customer]":
        return rows.filter(email="") if value == "paper" else rows.exclude(email="")


class PointTable(Table):
    ppe = tables.Column(linkify=True)
    connection_kw = NumberColumn()
    fuse_a = NumberColumn()

    class Meta(Table.Meta):
        model = DeliveryPoint
        fields = ("ppe", "address", "municipality", "route", "connection_kw", "fuse_a")


class PointFilter(SearchFilter):
    search_fields = ("search",)

    use = django_filters.ChoiceFilter(
        label=_("Contract"), method="in_use", choices=[("yes", _("in force")), ("no", _("none"))]
    )

    def in_use(self, rows: "QuerySet[DeliveryPoint]", _name: str, value: str) -> "QuerySet[DeliveryPoint]":
        running = Exists(Contract.objects.filter(_running(), point=OuterRef("pk")))
        return rows.filter(running if value == "yes" else ~running)


class ContractTable(Table):
    number = tables.Column(linkify=True)
    customer = tables.Column(linkify=True, order_by="customer__name")
    point = tables.Column("PPE", linkify=True, order_by="point__ppe")
    group = tables.Column(_("Group"))
    kw = NumberColumn("kW")
    start = DayColumn()
    end = DayColumn()
    invoiced_until = DayColumn()

    class Meta(Table.Meta):
        model = Contract
        fields = ("number", "customer", "point", "group", "kw", "start", "end", "invoiced_until")


def _groups() -> list[tuple[str, str]]:
    return list(Terms.objects.current().order_by("group").values_list("group", "group").distinct())


class ContractFilter(SearchFilter):
    search_fields = ("number", "customer__search", "point__search")

    group = django_filters.ChoiceFilter(label=_("Group"), choices=_groups)
    state = django_filters.ChoiceFilter(
        label=_("State"), method="in_state", choices=[("running", _("in force")), ("ended", _("ended"))]
    )

    def in_state(self, rows: "QuerySet[Contract]", _name: str, value: str) -> "QuerySet[Contract]":
        return rows.filter(_running()) if value == "running" else rows.exclude(_running())
