"""Months of invoices on PostgreSQL, copied by SQL from one that was really issued, since issuing them takes hours.

Each has its draft, part, e-invoice, PDF record, mail, ledger entry and payment. The lines and the XML, which no list
reads, are left empty. The last month is unpaid by one customer in ten.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import connection
from django.db.models import Model

from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import Mail, Pdf
from billing.invoices import drafting, guards, issuing
from billing.invoices.models import Counter, Document, Draft, Part, Run
from billing.payments.models import Account, Clearing, Entry, OpenItem
from billing.reports.models import Share
from common.periods import add_months
from customers.models import Contract, Customer

LAST_MONTH = date(2026, 5, 1)
# The first customer takes over this many contracts, so that pages about one customer are full at either size.
BUSY = 60
BUSY_NAME = "Żółta Łąka sp. z o.o."
# Above the ids of the real invoice's rows.
_FIRST_ID = 10

_PLAN = """
CREATE TEMPORARY TABLE plan AS
SELECT {first_id} + row_number() OVER (ORDER BY r.month, c.id) AS n, r.id AS run, r.month, c.id AS contract,
    c.customer_id AS customer, (r.month + interval '1 month -1 day')::date AS ends,
    (r.month + interval '1 month 4 days')::date AS issued, 10000 + (c.id * 7919 + r.id * 104729) % 900000 AS net,
    k.id AS counter, row_number() OVER (PARTITION BY k.id ORDER BY r.month, c.id) AS sequence, k.series,
    r.month < '{last}' OR c.id % 10 > 0 AS paid
FROM invoices_run r CROSS JOIN customers_contract c
JOIN invoices_counter k ON k.series = 'FA/' || extract(year FROM r.month + interval '1 month') || '/{{NNNNNN}}'
"""
_GROSS = "p.net * 123 / 100"
_OWN = {"id": "p.n", "document_id": "p.n"}
_DAYS = {"first": "p.month", "last": "p.ends"}
_ENTRY = {"customer_id": "p.customer", "day": "p.issued", "due_date": "p.issued + 14"}
_COPIES: list[tuple[type[Model], dict[str, str], str]] = [
    (
        Document,
        {"id": "p.n", "run_id": "p.run", "counter_id": "p.counter", "sequence": "p.sequence", **_DAYS}
        | {"number": "replace(p.series, '{NNNNNN}', lpad(p.sequence::text, 6, '0'))"}
        | {"customer_id": "p.customer", "payer_id": "p.customer", "issue_date": "p.issued", "due_date": "p.issued + 14"}
        | {"net": "p.net", "vat": f"{_GROSS} - p.net", "gross": _GROSS, "to_pay": _GROSS},
        "true",
    ),
    (Part, {**_OWN, **_DAYS, "contract_id": "p.contract", "sheet": "'{}'", "summary": "'{}'"}, "true"),
    (Draft, {**_OWN, "run_id": "p.run", "contract_id": "p.contract", "sheet": "NULL", "net": "p.net"}, "true"),
    (EInvoice, {**_OWN, "xml": "''"}, "true"),
    (Pdf, {**_OWN, "sha256": "repeat('0', 64)"}, "true"),
    (Mail, {**_OWN, "state": "'sent'", "sent_at": "p.issued", "attempts": "1"}, "true"),
    (Entry, {**_ENTRY, "id": "2 * p.n", "document_id": "p.n", "amount": _GROSS}, "true"),
    (
        Entry,
        {**_ENTRY, "id": "2 * p.n + 1", "document_id": "NULL", "kind": "'payment'", "amount": f"-{_GROSS}"},
        "paid",
    ),
]
_LEDGER = f"""
INSERT INTO payments_clearing (debit_id, credit_id, amount, day)
    SELECT 2 * n, 2 * n + 1, {_GROSS}, issued FROM plan p WHERE paid;
INSERT INTO payments_openitem (entry_id, customer_id, due_date, "left")
    SELECT 2 * n, customer, issued + 14, {_GROSS} FROM plan p WHERE NOT paid;
INSERT INTO payments_account (customer_id, balance, refund_asked, collection_account)
    SELECT c.id, coalesce(sum(o."left"), 0), false, '' FROM customers_customer c
    LEFT JOIN payments_openitem o ON o.customer_id = c.id GROUP BY c.id
"""


def fill(months: int) -> None:
    """For an installation whose network is ready to bill `LAST_MONTH`."""
    _issue_one()
    busy = Customer.objects.order_by("pk")[0]
    busy.name = BUSY_NAME
    busy.save()
    Contract.objects.filter(pk__in=Contract.objects.order_by("pk")[:BUSY]).update(customer=busy)
    for back in range(months):
        month = add_months(LAST_MONTH, -back)
        Run.objects.get_or_create(month=month)
        Counter.objects.get_or_create(series=f"FA/{add_months(month, 1).year}/{{NNNNNN}}")
    guards.remove()
    OpenItem.objects.all().delete()
    Account.objects.all().delete()
    Share.objects.all().delete()
    tables = [*dict.fromkeys(each[0]._meta.db_table for each in _COPIES), Clearing._meta.db_table]
    with connection.cursor() as cursor:
        cursor.execute(_PLAN.format(first_id=_FIRST_ID, last=LAST_MONTH))
        with _without_indexes(tables):
            for model, values, condition in _COPIES:
                cursor.execute(_copying(model, values, condition))
            cursor.execute(_LEDGER)
            for table in tables[:-1]:
                cursor.execute(f"DELETE FROM {table} WHERE id < {_FIRST_ID}")
        Contract.objects.update(invoiced_until=date(2026, 5, 31))
        cursor.execute("VACUUM ANALYZE")
    guards.install()


def _issue_one() -> None:
    run = Run.objects.create(month=LAST_MONTH)
    Draft.objects.create(run=run, contract=Contract.objects.order_by("pk")[0])
    drafting.finish(run)
    issuing.approve(run, date(2026, 6, 5))
    issuing.finish(run)


def _copying(model: type[Model], values: dict[str, str], condition: str) -> str:
    table, columns = model._meta.db_table, [str(field.column) for field in model._meta.concrete_fields]
    names = ", ".join(f'"{column}"' for column in columns)
    cells = ", ".join(values.get(column, f't."{column}"') for column in columns)
    real = f"(SELECT * FROM {table} ORDER BY id LIMIT 1)"
    return f"INSERT INTO {table} ({names}) SELECT {cells} FROM plan p, {real} t WHERE {condition}"


@contextmanager
def _without_indexes(tables: list[str]) -> Iterator[None]:
    """Building indexes and checking keys afterwards is many times quicker."""
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
                format('ALTER TABLE %%s ADD CONSTRAINT %%I %%s', conrelid::regclass, conname, pg_get_constraintdef(oid))
            FROM pg_constraint WHERE contype IN ('f', 'u') AND conrelid = ANY(%(tables)s::regclass[])
            UNION ALL
            SELECT 'DROP INDEX ' || indexrelid::regclass, pg_get_indexdef(indexrelid) FROM pg_index
            WHERE indrelid = ANY(%(tables)s::regclass[]) AND indexrelid NOT IN (SELECT conindid FROM pg_constraint)
            """,
            {"tables": tables},
        )
        statements = cursor.fetchall()
        for drop, _create in statements:
            cursor.execute(drop)
        yield
        cursor.execute("SET maintenance_work_mem = '256MB'")
        for _drop, create in statements:
            cursor.execute(create)
