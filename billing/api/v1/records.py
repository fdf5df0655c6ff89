"""What the API says about each kind of record. The names are those of the import and export files."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from django.db.models import F, Prefetch, QuerySet, Sum
from pydantic import BaseModel, Field

from billing.invoices import exports
from billing.payments.screens.tables import overdue
from common.numbers import trimmed
from customers import models

Amount = Annotated[str, Field(description="In złoty.", examples=["391.76"])]
Rows = QuerySet[Any]


class Customer(BaseModel):
    customer_id: str = Field(description="The customer number.")
    name: str
    nip: str | None
    foreign_tax_id: str | None
    street: str
    postal_code: str
    city: str
    country: str
    email: str | None = Field(description="One address or several.")


def customers(rows: Rows) -> Iterator[Customer]:
    for row in rows:
        yield Customer(
            customer_id=row.code,
            **{name: getattr(row, name) for name in ("name", "street", "postal_code", "city", "country")},
            nip=row.nip or None,
            foreign_tax_id=row.foreign_tax_id or None,
            email=row.email or None,
        )


class Terms(BaseModel):
    start: date = Field(description="They hold until the next terms.")
    tariff: str = Field(description="As the terms name it. A tariff that replaces it applies from its first day.")
    group: str
    area: str | None
    contracted_kw: str
    monthly_kw: list[str] | None = Field(description="January to December, where the power differs by month.")
    billing_months: int


class Contract(BaseModel):
    number: str
    customer_id: str
    payer_id: str
    ppe: str
    start: date
    end: date | None
    billed_until: date | None = Field(description="By a previous system.")
    invoiced_until: date | None
    terms: list[Terms]


def _power(kw: Decimal) -> str:
    return f"{trimmed(kw, 3):f}"


def contracts(rows: Rows) -> Iterator[Contract]:
    current = Prefetch("terms", models.Terms.objects.current().select_related("tariff"))
    for row in rows.select_related("customer", "payer", "point").prefetch_related(current):
        yield Contract(
            customer_id=row.customer.code,
            payer_id=(row.payer or row.customer).code,
            ppe=row.point.ppe,
            terms=[
                Terms(
                    start=terms.start,
                    tariff=terms.tariff.code,
                    group=terms.group,
                    area=terms.area or None,
                    contracted_kw=_power(terms.contracted_kw),
                    monthly_kw=list(map(_power, terms.powers)) or None,
                    billing_months=terms.billing_months,
                )
                for terms in row.terms.all()
            ],
            **{name: getattr(row, name) for name in ("number", "start", "end", "billed_until", "invoiced_until")},
        )


class InvoiceLine(BaseModel):
    ppe: str | None
    charge: str
    zone: str | None
    quantity: str
    unit: str
    unit_price: Amount
    net: Amount
    vat_rate: str | None


class VatTotal(BaseModel):
    rate: str
    net: Amount
    vat: Amount
    gross: Amount


class Invoice(BaseModel):
    id: int = Field(description="For addresses, since a number holds slashes.")
    number: str
    kind: str = Field(description="`invoice`, `correction`, `debit_note` or `credit_note`.")
    corrects: str | None = Field(description="The original's number. A correction's lines and totals are differences.")
    customer_id: str = Field(description="As it was on the day of issue.")
    payer_id: str
    issue_date: date
    due_date: date
    first: date = Field(alias="from")
    last: date = Field(alias="to")
    lines: list[InvoiceLine]
    vat_totals: list[VatTotal]
    net: Amount
    vat: Amount
    gross: Amount
    to_pay: Amount = Field(description="As printed on the document.")
    unpaid: Amount = Field(description="What is left of it in the ledger now. Negative is owed to the customer.")
    ksef_number: str | None


def invoices(rows: Rows) -> Iterator[dict[str, Any]]:
    further = rows.values(
        "id", "number", "vat_totals", unpaid=F("entry__open__left"), ksef_number=F("einvoice__ksef_number")
    )
    by_number = {row["number"]: row for row in further}
    for record in exports.records(rows):
        row = by_number[record["number"]]
        lines = [line | {name: line[name] or None for name in ("ppe", "zone")} for line in record["lines"]]
        spelt = {"unpaid": _money(row["unpaid"]), "ksef_number": row["ksef_number"] or None, "lines": lines}
        yield record | row | spelt


class Balance(BaseModel):
    customer_id: str
    balance: Amount = Field(description="Positive is owed to the operator. A payer carries those that it pays for.")
    overdue: Amount = Field(description="The debts whose due date has passed.")


def balances(rows: Rows) -> Iterator[Balance]:
    late = overdue().filter(customer__in=rows.values("pk"))
    sums = dict(late.order_by().values_list("customer").annotate(Sum("left")))
    for pk, code, balance in rows.values_list("pk", "code", "account__balance"):
        yield Balance(customer_id=code, balance=_money(balance), overdue=_money(sums.get(pk)))


def _money(amount: Decimal | None) -> str:
    return f"{amount or 0:.2f}"
