"""Issued documents as data for other programs."""

import csv
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import IO, Any

from django.db.models import Q, QuerySet

from billing.invoices import sheets
from billing.invoices.models import Document, Part
from common.periods import Period
from common.tables import writing

_LINE = ("charge", "zone", "quantity", "unit", "unit_price", "net", "vat_rate")
_HEAD = ("number", "kind", "corrects", "customer_id", "issue_date", "from", "to")
COLUMNS = (*_HEAD, "ppe", *_LINE, "document_net", "document_vat", "document_gross")
_NUMBERS = {"quantity", "unit_price", "net", "vat_rate", "document_net", "document_vat", "document_gross"}


def issued(month: date | None = None) -> "QuerySet[Document]":
    """In the order of issue. `month` is the month that was billed, or for a one-off document that of its issue."""
    documents = Document.objects.with_amounts().order_by("pk")
    return (
        documents.filter(Q(run__month=month) | Q(run=None, issue_date__range=(month, Period.month_of(month).last)))
        if month
        else documents
    )


def records(documents: "QuerySet[Document]") -> Iterator[dict[str, Any]]:
    for document in documents.select_related("corrects").prefetch_related("parts__previous").iterator(500):
        yield {
            "number": document.number,
            "kind": document.kind,
            "corrects": document.corrects.number if document.corrects else None,
            "customer_id": (document.parties["recipient"] or document.parties["buyer"])["code"],
            "payer_id": document.parties["buyer"]["code"],
            "issue_date": document.issue_date.isoformat(),
            "due_date": document.due_date.isoformat(),
            "from": document.first.isoformat(),
            "to": document.last.isoformat(),
            "lines": [line for part in document.parts.all() for line in _lines(document, part)],
            "net": f"{document.net:f}",
            "vat": f"{document.vat:f}",
            "gross": f"{document.gross:f}",
            "to_pay": f"{document.to_pay:f}",
        }


def _lines(document: Document, part: Part) -> Iterator[dict[str, Any]]:
    """A correction lists the lines that change: the old ones negated, then the new, so that they add up to it."""
    gone: list[dict[str, Any]] = []
    fresh = part.sheet["lines"]
    if document.corrects and part.previous:
        gone, fresh = sheets.changed_lines(part.previous.sheet, part.sheet)
    negated = [line | {name: f"{0 - Decimal(line[name]):f}" for name in ("quantity", "net")} for line in gone]
    for line in (*negated, *fresh):
        yield {"ppe": part.sheet["ppe"], **{name: line[name] for name in _LINE}} | (
            {"vat_rate": None} if document.is_note else {}
        )


def _rows(documents: "QuerySet[Document]") -> Iterator[list[str | Decimal]]:
    """A row for each line, with its document's totals repeated."""
    for record in records(documents):
        totals = {f"document_{name}": record[name] for name in ("net", "vat", "gross")}
        for line in record["lines"] or [dict.fromkeys(("ppe", *_LINE))]:
            values = record | line | totals
            yield [
                Decimal(values[name]) if name in _NUMBERS and values[name] else values[name] or "" for name in COLUMNS
            ]


def write_csv(documents: "QuerySet[Document]", file: IO[str]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in _rows(documents):
        writer.writerow(f"{cell:f}" if isinstance(cell, Decimal) else writing.never_a_formula(cell) for cell in row)


def write_xlsx(documents: "QuerySet[Document]", file: IO[bytes]) -> None:
    writing.write_xlsx(COLUMNS, _rows(documents), file)
