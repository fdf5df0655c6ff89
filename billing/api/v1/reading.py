"""The routes that read."""

from collections.abc import Callable, Iterable
from io import BytesIO
from typing import Any, Literal

from django.db.models import Q
from django.db.models.functions import Coalesce
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Path, Query, Router
from pydantic import Field

from billing.api.v1 import records
from billing.api.v1.access import Bearer
from billing.api.v1.errors import failures
from billing.api.v1.fields import Day, Line, Month
from billing.api.v1.paging import Page, Paging, page
from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.delivery.ksef.models import EInvoice
from billing.invoices import exports
from billing.payments.screens.tables import overdue
from common.access.roles import Role
from common.folding import fold
from customers.models import Contract, Customer

router = Router(auth=Bearer(Role.VIEWER), by_alias=True)


def _get(path: str, name: str, tag: str, answer: Any, *statuses: int, **options: Any) -> Callable[..., Any]:
    answers = {200: answer, **failures(*statuses)}
    return router.get(path, response=answers, url_name=name, operation_id=f"get_{name}", tags=[tag], **options)


def _one(found: Iterable[Any]) -> Any:
    for record in found:
        return record
    raise Http404


class CustomerFilter(Paging):
    lookups = {"nip": "nip"}

    nip: Line | None = Field(None, description="Ten digits.")
    search: Line | None = Field(None, description="Words of the number, name or address; accents are ignored.")


class Customers(Page):
    items: list[records.Customer]


@_get("/customers", "customers", "Customers", Customers)
def list_customers(request: HttpRequest, asked: Query[CustomerFilter]) -> Any:
    words = (Q(search__contains=word) for word in fold(asked.search or "").split())
    return page(request, asked, Customer.objects.filter(*words), records.customers)


@_get("/customers/{path:customer_id}", "customer", "Customers", records.Customer, 404)
def one_customer(request: HttpRequest, customer_id: Path[Line]) -> Any:
    return _one(records.customers(Customer.objects.filter(code=customer_id)))


class ContractFilter(Paging):
    lookups = {"customer_id": "customer__code", "payer_id": "paid_by", "ppe": "point__ppe"}

    customer_id: Line | None = None
    payer_id: Line | None = None
    ppe: Line | None = None
    active_on: Day | None = None


class Contracts(Page):
    items: list[records.Contract]


@_get("/contracts", "contracts", "Contracts", Contracts)
def list_contracts(request: HttpRequest, asked: Query[ContractFilter]) -> Any:
    rows = Contract.objects.alias(paid_by=Coalesce("payer__code", "customer__code"))
    if day := asked.active_on:
        rows = rows.filter(Q(end=None) | Q(end__gte=day), start__lte=day)
    return page(request, asked, rows, records.contracts)


@_get("/contracts/{path:number}", "contract", "Contracts", records.Contract, 404)
def one_contract(request: HttpRequest, number: Path[Line]) -> Any:
    return _one(records.contracts(Contract.objects.filter(number=number)))


class InvoiceFilter(Paging):
    lookups = {
        "number": "number",
        "kind": "kind",
        "customer_id": "customer__code",
        "payer_id": "payer__code",
        "issued_from": "issue_date__gte",
        "issued_to": "issue_date__lte",
    }

    number: Line | None = None
    kind: Literal["invoice", "correction", "debit_note", "credit_note"] | None = None
    customer_id: Line | None = None
    payer_id: Line | None = None
    month: Month | None = Field(None, description="YYYY-MM: the month billed, or that of a one-off document's issue.")
    issued_from: Day | None = None
    issued_to: Day | None = None


class Invoices(Page):
    items: list[records.Invoice]


@_get("/invoices", "invoices", "Invoices", Invoices)
def list_invoices(request: HttpRequest, asked: Query[InvoiceFilter]) -> Any:
    """Issued invoices, corrections and notes, with their lines."""
    return page(request, asked, exports.issued(asked.month), records.invoices)


@_get("/invoices/{int:id}", "invoice", "Invoices", records.Invoice, 404)
def one_invoice(request: HttpRequest, id: int) -> Any:
    return _one(records.invoices(exports.issued().filter(pk=id)))


def _file(media_type: str) -> dict[str, Any]:
    return {"responses": {200: {"content": {media_type: {"schema": {"type": "string", "format": "binary"}}}}}}


@_get("/invoices/{int:id}/pdf", "invoice_pdf", "Invoices", None, 404, 409, openapi_extra=_file("application/pdf"))
def invoice_as_pdf(request: HttpRequest, id: int) -> FileResponse:
    """The stored PDF. While it waits for a KSeF number, the answer is 409."""
    document = get_object_or_404(exports.issued(), pk=id)
    return FileResponse(BytesIO(pdfs.content(document)), as_attachment=True, filename=pdfs.file_name(document))


@_get("/invoices/{int:id}/xml", "invoice_xml", "Invoices", None, 404, 409, openapi_extra=_file("application/xml"))
def invoice_as_xml(request: HttpRequest, id: int) -> FileResponse:
    """The FA(3) e-invoice, or its technical correction if it has one. A note has none."""
    document = get_object_or_404(exports.issued(), pk=id)
    xml = recording.to_send(get_object_or_404(EInvoice, document=document), document.number)
    name = pdfs.file_name(document).removesuffix(".pdf") + ".xml"
    return FileResponse(BytesIO(xml), as_attachment=True, filename=name, content_type="application/xml")


class BalanceFilter(Paging):
    state: Literal["owing", "overdue", "overpaid"] | None = None


class Balances(Page):
    items: list[records.Balance]


@_get("/balances", "balances", "Balances", Balances)
def list_balances(request: HttpRequest, asked: Query[BalanceFilter]) -> Any:
    states = {
        None: Q(),
        "owing": Q(account__balance__gt=0),
        "overdue": Q(pk__in=overdue().values("customer")),
        "overpaid": Q(account__balance__lt=0),
    }
    return page(request, asked, Customer.objects.filter(states[asked.state]), records.balances)


@_get("/balances/{path:customer_id}", "balance", "Balances", records.Balance, 404)
def one_balance(request: HttpRequest, customer_id: Path[Line]) -> Any:
    return _one(records.balances(Customer.objects.filter(code=customer_id)))
