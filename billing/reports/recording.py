"""Keeps headings and shares in step with the issued documents, under the lock that numbers them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import F, Sum
from django.db.models.functions import Coalesce

from billing.invoices import numbering
from billing.invoices.models import Document, Part
from billing.reports import shares
from billing.reports.models import Heading, Share
from billing.reports.shares import Key, Shares
from common.fields import MoneyField
from common.numbers import whole
from common.text import Text, text
from common.work import batched

_BATCH = 500
# Model instances would cost several times what the database does.
_INSERT = "INSERT INTO reports_share (heading_id, document_id, quantity, amount) VALUES "
_ROWS_AT_ONCE = 240


def record(documents: Sequence[Document], **_: Any) -> None:
    by_document = _shares_of([each for each in documents if not each.is_letter])
    added: Shares = defaultdict(lambda: (0, 0))
    for found in by_document.values():
        for key, (quantity, amount) in found.items():
            added[key] = added[key][0] + quantity, added[key][1] + amount
    ids = _add_to_headings(added)
    rows = ((ids[key], pk, *values) for pk, found in by_document.items() for key, values in found.items())
    with connection.cursor() as cursor:
        for batch in batched(rows, _ROWS_AT_ONCE):
            places = ", ".join(["(%s, %s, %s, %s)"] * len(batch))
            cursor.execute(_INSERT + places, [value for row in batch for value in row])


@transaction.atomic
def rebuild() -> int:
    """Works everything out again from the documents, and returns how many there are. Issuing waits meanwhile."""
    numbering.lock()
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM reports_share")
        cursor.execute("DELETE FROM reports_heading")
    count = 0
    for batch in _all_documents():
        record(batch)
        count += len(batch)
    return count


def faults() -> Iterator[Text]:
    for batch in _all_documents():
        stored: dict[int, Shares] = defaultdict(dict)
        rows = Share.objects.filter(document__in=batch)
        for pk, quantity, amount, *key in rows.values_list(
            "document", "quantity", "amount", *(f"heading__{name}" for name in Key._fields)
        ):
            stored[pk][Key(*key)] = quantity, whole(amount, 100)
        expected = _shares_of(batch)
        for document in batch:
            if stored[document.pk] != expected[document.pk]:
                yield text("{number} is counted wrongly in the reports. Run `rebuild_reports`.", number=document.number)
    summed = Heading.objects.annotate(
        quantities=Coalesce(Sum("shares__quantity"), 0),
        amounts=Coalesce(Sum("shares__amount"), 0, output_field=MoneyField()),
    )
    if summed.exclude(quantity=F("quantities"), amount=F("amounts")).exists():
        yield text("The reports' totals differ from their documents. Run `rebuild_reports`.")


def _all_documents() -> Iterator[list[Document]]:
    documents, reached = Document.objects.with_amounts().defer("parties", "content").order_by("pk"), 0
    while batch := list(documents.filter(pk__gt=reached)[:_BATCH]):
        yield batch
        reached = batch[-1].pk


def _shares_of(documents: Sequence[Document]) -> dict[int, Shares]:
    parts = defaultdict(list)
    for part in Part.objects.filter(document__in=documents).select_related("previous"):
        parts[part.document_id].append(part)
    return {document.pk: shares.of(document, parts[document.pk]) for document in documents}


def _add_to_headings(added: Shares) -> dict[Key, int]:
    near = Heading.objects.filter(
        **{f"{name}__in": {getattr(key, name) for key in added} for name in ("issued", "month", "area", "group")}
    )
    before = {
        Key(*key): (quantity, amount) for quantity, amount, *key in near.values_list("quantity", "amount", *Key._fields)
    }
    headings = {}
    for key, (quantity, grosze) in added.items():
        old_quantity, old_amount = before.get(key, (0, 0))
        amount = old_amount + Decimal(grosze).scaleb(-2)
        headings[key] = Heading(**key._asdict(), quantity=old_quantity + quantity, amount=amount)
    Heading.objects.bulk_create(
        headings.values(), update_conflicts=True, unique_fields=Key._fields, update_fields=["quantity", "amount"]
    )
    return {key: heading.pk for key, heading in headings.items()}
