"""Writing an issued document. The caller holds the lock of `numbering`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from datetime import date, timedelta
from decimal import Decimal

from django.db import models, transaction
from django.utils import timezone

from billing.invoices import issue_dates, numbering, rater, sealing, sheets
from billing.invoices.models import Document, Extra, Operator, Part
from billing.invoices.review import summary
from billing.invoices.signals import document_writing, document_written, documents_issued
from billing.rating import vat
from billing.rating.lines import Rating
from common.periods import Period
from common.text import Refusal, text
from common.work import OUTAGES
from customers.models import Contract
from tariffs.models import Rate

FURTHEST_AHEAD = timedelta(days=62)
# The field of the operator that holds each kind's pattern of numbers.
PATTERNS: dict[str, str] = {
    Document.Kind.INVOICE: "number_pattern",
    Document.Kind.CORRECTION: "correction_pattern",
    Document.Kind.DEBIT_NOTE: "note_pattern",
    Document.Kind.CREDIT_NOTE: "note_pattern",
    Document.Kind.LETTER: "letter_pattern",
}


class Unfit(Refusal):
    """A receiver of `document_written` cannot take the document's data."""


def rate_rows(rating: Rating) -> str:
    return "," + "".join(f"{row}," for row in sorted(rating.rate_rows))


def check_not_far_ahead(issue_date: date, period_end: date = date.min) -> None:
    """A mistyped year could never be put right, since no correction may be older than its invoice."""
    if issue_date > max(timezone.localdate(), period_end) + FURTHEST_AHEAD:
        raise Refusal(text("{day} is too far in the future for an issue date.", day=issue_date))


def write(operator: Operator, document: Document, parts: Sequence[Part], totals: dict[Decimal, vat.Total]) -> None:
    """Gives the document its number, due date and totals, and stores it with its parts. A refusal changes nothing."""
    with _restored_on_failure(document, *parts), transaction.atomic():
        _store(operator, document, parts, totals)
        try:
            document_written.send(None, document=document)
        except Refusal as refusal:
            raise Unfit(*refusal.reasons) from refusal


@contextmanager
def _restored_on_failure(*instances: models.Model) -> Iterator[None]:
    """A rollback leaves instances with the ids of rows that are gone."""
    earlier = [copy(each) for each in instances]
    try:
        yield
    except Exception:
        for instance, saved in zip(instances, earlier, strict=True):
            instance.__dict__ = saved.__dict__
        raise


def _store(operator: Operator, document: Document, parts: Sequence[Part], totals: dict[Decimal, vat.Total]) -> None:
    earliest = document.corrects.issue_date if document.corrects else date.min
    check_not_far_ahead(document.issue_date, max(Period.month_of(document.last).last, earliest))
    document.counter, document.sequence = numbering.take(
        getattr(operator, PATTERNS[document.kind]), document.issue_date
    )
    document.number = numbering.spelt(document.counter.series, document.sequence)
    document.due_date = document.issue_date + timedelta(days=rater.payment_days(operator, document.payer))
    total = sum(totals.values(), vat.Total())
    document.vat_totals = sheets.vat_rows(totals)
    document.net, document.vat, document.gross = total.net, total.vat, total.gross
    document.to_pay = total.gross + sum(Decimal(each["amount"]) for each in document.settlement)
    document.account = {}
    document_writing.send(None, document=document)
    document.seal = sealing.seal(document, parts)
    document.save()
    for part in parts:
        part.document, part.summary = document, summary.of(part.sheet)
    Part.objects.bulk_create(parts)
    settled = {line["extra"] for part in parts for line in part.sheet["lines"] if "extra" in line}
    if settled := settled | {each["extra"] for each in document.settlement if "extra" in each}:
        Extra.objects.filter(pk__in=settled, document=None).update(document=document)


def issue(operator: Operator, document: Document, parts: Sequence[Part], totals: dict[Decimal, vat.Total]) -> Document:
    """One document. Those who issue many check the date once, and call `write` and `announce`."""
    basis = issue_dates.rests_on(part.sheet for part in parts if part.contract_id and part.sheet["lines"])
    issue_dates.check(getattr(operator, PATTERNS[document.kind]), document.issue_date, basis)
    write(operator, document, parts, totals)
    announce([document])
    return document


def locked_operator() -> Operator:
    operator = numbering.lock()
    if operator is None:
        raise Refusal(text("The operator's own details are not entered."))
    return operator


def announce(documents: list[Document]) -> None:
    """Marks what the documents rest on as billed, and has them delivered."""
    if not documents:
        return
    parts = Part.objects.filter(document__in=documents)
    used = {int(row) for rows in parts.values_list("rate_rows", flat=True) for row in rows.split(",") if row}
    Rate.objects.filter(pk__in=used, billed=False).update(billed=True)
    Contract.objects.filter(pk__in=parts.values("contract")).update(invoiced_at=documents[-1].issued_at)
    documents_issued.send(None, documents=documents)


def together_or_apart(issue_all: Callable[[bool], None]) -> None:
    """Announcing a batch at once is quicker, but one document's fault would then hold up the rest for good.

    `issue_all(False)` is tried first. If it fails, `issue_all(True)` must announce each document by itself.
    """
    try:
        with transaction.atomic():
            issue_all(False)
    except OUTAGES:
        raise
    except Exception:
        issue_all(True)
