from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices import typed_numbers
from billing.invoices.screens import searching
from billing.payments import statement
from billing.payments.models import Account, Entry, OpenItem
from common.listing import DayColumn, MoneyColumn, MonthFilter, SearchFilter, Table


def overdue() -> "QuerySet[OpenItem]":
    return OpenItem.objects.filter(left__gt=0, due_date__lt=timezone.localdate())


class AccountTable(Table):
    code = tables.Column(_("Customer number"), accessor="customer__code")
    customer = tables.Column(linkify=lambda record: record.get_absolute_url(), order_by="customer__name")
    overdue = MoneyColumn(_("Overdue"))
    balance = MoneyColumn()

    class Meta(Table.Meta):
        model = Account
        fields = ("code", "customer", "overdue", "balance")
        order_by = "code"


class AccountFilter(SearchFilter):
    search_fields = ("customer__search", "collection_account")

    show = django_filters.ChoiceFilter(
        label=_("State"),
        method="narrow",
        choices=[
            ("owing", _("owing")),
            ("overdue", _("overdue")),
            ("overpaid", _("overpaid")),
            ("refund", _("refund to pay")),
        ],
    )

    def narrow(self, rows: "QuerySet[Account]", _name: str, value: str) -> "QuerySet[Account]":
        if value == "refund":
            return refunds_to_pay(rows)
        if value == "overdue":
            return rows.filter(Exists(overdue().filter(customer=OuterRef("pk"))))
        return rows.filter(balance__gt=0) if value == "owing" else rows.filter(balance__lt=0)


def refunds_to_pay(accounts: "QuerySet[Account]") -> "QuerySet[Account]":
    return accounts.filter(Exists(OpenItem.objects.filter(customer=OuterRef("pk"), left__lt=0)), refund_asked=True)


class EntryTable(Table):
    day = DayColumn()
    customer = tables.Column(linkify=("payments:account", [tables.A("customer_id")]), order_by="customer__name")
    kind = tables.Column(_("Operation"), linkify=True)
    note = tables.Column(orderable=False)
    amount = MoneyColumn()
    left = MoneyColumn(_("Left"), accessor="open__left", orderable=False)

    class Meta(Table.Meta):
        model = Entry
        fields = ("day", "customer", "kind", "note", "amount", "left")

    def render_kind(self, record: Entry) -> str:
        return statement.title_of(record)


class EntryFilter(SearchFilter):
    search_fields = ("customer__search",)

    text = django_filters.CharFilter(label=_("Description"), method="described")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Entry.Kind.choices)
    month = MonthFilter(label=_("Month"), field_name="day")
    customer = django_filters.NumberFilter(method="of_customer", widget=forms.HiddenInput, max_value=2**62)

    def find(self, rows: "QuerySet[Entry]", _name: str, value: str) -> "QuerySet[Entry]":
        named, numbers = searching.customers_named(value.split()[:8]), typed_numbers.matching(value)
        return rows.filter(Q(customer__in=named) | Q(document__in=numbers))

    def described(self, rows: "QuerySet[Entry]", _name: str, value: str) -> "QuerySet[Entry]":
        return rows.filter(Q(note__icontains=value) | Q(reference__icontains=value))

    def of_customer(self, rows: "QuerySet[Entry]", _name: str, value: Any) -> "QuerySet[Entry]":
        return rows.filter(customer=int(value))
