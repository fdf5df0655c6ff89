"""One search for everything that a clerk knows by a name or a number."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.delivery.ksef.models import EInvoice
from billing.invoices import typed_numbers
from billing.invoices.models import Document
from common import display
from common.folding import key
from customers.metering.models import Meter
from customers.metering.screens.tables import MeterFilter
from customers.models import Contract, Customer, DeliveryPoint
from customers.screens.tables import ContractFilter, CustomerFilter, PointFilter

SHOWN = 8


@dataclass(frozen=True)
class Hit:
    name: str
    url: str
    about: str
    # What was typed is this record's own number.
    exact: bool


@dataclass(frozen=True)
class Group:
    title: str
    hits: list[Hit]
    # The list that has the rest, if there are more.
    more: str


def find(typed: str) -> list[Group]:
    if not key(typed):
        return []
    query = {"q": typed}
    customers = CustomerFilter(query, Customer.objects.all()).qs
    contracts = ContractFilter(query, Contract.objects.select_related("customer", "point")).qs
    points = PointFilter(query, DeliveryPoint.objects.all()).qs
    meters = MeterFilter(query, Meter.objects.select_related("point")).qs

    def group(title: str, rows: "QuerySet[Any]", listing: str, describe: Callable[[Any], tuple[Any, Any]]) -> Group:
        records, hits = list(rows[: SHOWN + 1]), []
        for record in records[:SHOWN]:
            numbers, about = describe(record)
            exact = key(typed) in map(key, numbers)
            hits.append(Hit(str(record), record.get_absolute_url(), " · ".join(filter(None, about)), exact))
        return Group(title, hits, f"{reverse(listing)}?{urlencode(query)}" if len(records) > SHOWN else "")

    groups = (
        group(_("Customers"), customers, "customers:customer_list", _customer),
        group(_("Contracts"), contracts, "customers:contract_list", _contract),
        group(_("Delivery points"), points, "customers:point_list", lambda point: ([point.ppe], [point.address])),
        group(_("Meters"), meters, "metering:meter_list", _meter),
        group(_("Documents"), _documents(typed), "invoices:document_list", _document),
    )
    return [each for each in groups if each.hits]


def only_answer(groups: list[Group]) -> Hit | None:
    hits = [hit for group in groups for hit in group.hits]
    best = [hit for hit in hits if hit.exact] or hits
    return best[0] if len(best) == 1 else None


def _documents(typed: str) -> "QuerySet[Document]":
    by_ksef = EInvoice.objects.filter(ksef_number=typed.strip().upper()).values_list("document", flat=True)
    return Document.objects.filter(pk__in=[*typed_numbers.matching(typed), *by_ksef]).select_related("customer")


def _customer(record: Customer) -> tuple[list[str], list[str]]:
    return [record.code, record.nip, f"PL{record.nip}"], [record.code, record.nip and f"NIP {record.nip}", record.city]


def _contract(record: Contract) -> tuple[list[str], list[str]]:
    return [record.number], [record.customer.name, record.point.ppe, record.point.address]


def _meter(record: Meter) -> tuple[list[str], list[str]]:
    return [record.serial], [record.point.ppe, record.point.address]


def _document(record: Document) -> tuple[list[str], list[str]]:
    amount = "" if record.is_letter else f"{display.number(record.gross)} zł"
    return [record.number], [record.get_kind_display(), record.customer.name, display.day(record.issue_date), amount]
