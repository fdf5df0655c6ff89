"""Issuing corrections: of amounts, of the buyer's details, and to zero."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from billing.invoices import documents, drafting, history, issue_dates, rater, remarks, revising, sheets
from billing.invoices.models import Document, Draft, Extra, Operator, Part, Revision
from common import doubts
from common.findings import Parked
from common.periods import Period
from common.text import Refusal, text
from common.work import OUTAGES, Queue
from customers.models import Customer

log = logging.getLogger(__name__)
State = Revision.State
# Printed on a Polish document.
USUAL_REASON = "Zmiana danych przyjętych do rozliczenia"
# A note is taken back by one of the other kind.
_OPPOSITE: dict[str, str] = {
    Document.Kind.DEBIT_NOTE: Document.Kind.CREDIT_NOTE,
    Document.Kind.CREDIT_NOTE: Document.Kind.DEBIT_NOTE,
}
_IDENTITY = ("name", "street", "postal_code", "city", "country", "foreign_tax_id", "vat_group", "ksef_internal_id")


def review_mark(revisions: "QuerySet[Revision]") -> str:
    """It changes with the amounts of each charge on each correction, and with the warnings."""
    ready = revisions.filter(state=State.READY).order_by("invoice")
    return sheets.digest(list(ready.values_list("invoice", "fingerprint", "remarks")))


@transaction.atomic
def approve(
    revisions: "QuerySet[Revision]", issue_date: date, reason: str = "", user: str = "", *, reviewed: str | None = None
) -> int:
    """Hands the ready ones to the workers, and returns how many. `reviewed` is the mark of what the clerk saw."""
    chosen = Revision.objects.filter(pk__in=revisions.values("pk"))
    # Locked, so that none becomes ready between the comparison and the approval.
    list(chosen.select_for_update().values_list("pk"))
    if reviewed is not None and reviewed != review_mark(revisions):
        raise Refusal(text("The data has changed since this page was opened. Review it again."))
    ready = chosen.filter(state=State.READY)
    for later in (
        Document.objects.filter(revision__in=ready, issue_date__gt=issue_date).first(),
        Document.objects.filter(corrects__revision__in=ready, issue_date__gt=issue_date).first(),
    ):
        _check_date(later, issue_date)
    if ready.exists() and (operator := Operator.objects.first()):
        billed = ready.exclude(invoice__run=None).values_list("sheets", flat=True).iterator(200)
        basis = issue_dates.rests_on(sheet for each in billed for sheet in each.values() if sheet["lines"])
        issue_dates.check(operator.correction_pattern, issue_date, basis)
        invoices = ready.filter(invoice__kind=Document.Kind.INVOICE)
        issue_dates.check_deadline(issue_date, invoices.values("invoice__payer"))
    count = ready.update(
        state=State.APPROVED, issue_date=issue_date, reason=reason or USUAL_REASON, decided_by=user, claimed_at=None
    )
    QUEUE.wake()
    return count


@transaction.atomic
def issue_batch(ids: Sequence[int]) -> None:
    """Rates each once more under the lock. One whose data has changed goes back for review."""
    documents.together_or_apart(partial(_issue_all, documents.locked_operator(), ids))


def _issue_all(operator: Operator, ids: Sequence[int], apart: bool) -> None:
    approved = Revision.objects.filter(pk__in=ids, state=State.APPROVED).select_for_update(of=["self"])
    revisions = list(approved.select_related("invoice").order_by("invoice_id"))
    results, issued = revising.rerate(each.invoice_id for each in revisions), []
    for revision in revisions:
        result = results[revision.invoice_id]
        try:
            with transaction.atomic():
                correction = _write(operator, revision, result)
                if apart:
                    documents.announce([correction])
        except Refusal as refusal:
            revising.record(revision, result, *refusal.reasons)
        except OUTAGES:
            raise
        except Exception as error:
            log.exception("document %s: correcting failed", revision.invoice.number)
            revising.record(revision, result, rater.failure(error).reason)
        else:
            issued.append(correction)
            revision.delete()
    if not apart:
        documents.announce(issued)


def _write(operator: Operator, revision: Revision, result: revising.Rerated) -> Document:
    if result.fingerprint != revision.fingerprint:
        raise Refusal(text("Its data changed after it was reviewed, so it was not issued. Review it again."))
    assert revision.issue_date
    correction = correction_of(operator, revision.invoice, revision.issue_date, revision.reason, revision.decided_by)
    documents.write(operator, correction, result.changed, result.totals)
    return correction


def finish(revisions: "QuerySet[Revision]") -> None:
    """Issues in this process whatever is approved, even if a worker has claimed it."""
    while ids := list(
        revisions.filter(state=State.APPROVED).order_by("invoice_id").values_list("pk", flat=True)[: QUEUE.batch]
    ):
        issue_batch(ids)


def buyer_changes(invoice: Document) -> list[tuple[dict[str, str], dict[str, str]]]:
    """The buyer and the recipient as invoiced and as stored today, where they differ."""
    printed, today = history.latest(invoice).parties, sheets.customers(invoice.customer, invoice.payer)
    return [
        (printed[role], today[role])
        for role in ("buyer", "recipient")
        if printed[role] and any(printed[role].get(name) != today[role].get(name) for name in ("nip", *_IDENTITY))
    ]


@transaction.atomic
def correct_buyer(invoice: Document, issue_date: date, reason: str, user: str = "") -> Document:
    """Puts the buyer's present name and address on the invoice. Amounts stay."""
    operator = documents.locked_operator()
    parts, changes = _not_cancelled(invoice), buyer_changes(invoice)
    correction = correction_of(operator, invoice, issue_date, reason, user)
    if not changes:
        raise Refusal(text("The customer's details are the same as on the invoice. Mend the customer first."))
    if correction.parties["buyer"]["nip"] != invoice.payer.nip:
        raise Refusal(text("Another NIP is another buyer. Correct the invoice to zero, and issue a new one."))
    if not invoice.payer.nip and correction.parties["buyer"]["foreign_tax_id"] != invoice.payer.foreign_tax_id:
        raise Refusal(text("Another tax number is another buyer. Correct the invoice to zero, and issue a new one."))
    before = {f"{role}_before": correction.parties[role] for role in ("buyer", "recipient")}
    correction.parties |= before | sheets.customers(invoice.customer, invoice.payer)
    unchanged = [part.sheet for part in parts]
    return documents.issue(operator, correction, [], sheets.change(unchanged, unchanged))


@transaction.atomic
def cancel(invoice: Document, issue_date: date, reason: str, user: str = "") -> Document:
    """Corrects an invoice to zero. Its days stay closed, and only `reissue` can bill them again."""
    operator = documents.locked_operator()
    standing = _not_cancelled(invoice)
    parts = [
        Part(
            contract=part.contract,
            previous=part,
            first=part.first,
            last=part.last,
            sheet=sheets.emptied(part.sheet) | {"cancelled": True},
            rate_rows=",",
        )
        for part in standing
    ]
    Revision.objects.filter(invoice=invoice).delete()
    # Its bonuses and fees are taken back with it, and wait for another invoice.
    deducted = [each for each in invoice.settlement if "extra" in each]
    lines = [line for part in standing for line in part.sheet["lines"] if "extra" in line]
    carried = Extra.objects.filter(pk__in=[each["extra"] for each in (*lines, *deducted)])
    drafting.refresh(Draft.objects.filter(contract__in=carried.values("contract")))
    carried.update(document=None)
    correction = correction_of(operator, invoice, issue_date, reason, user)
    correction.settlement = [
        {"kind": each["kind"], "label": each["label"], "amount": f"{-Decimal(each['amount']):f}"} for each in deducted
    ]
    return documents.issue(operator, correction, parts, sheets.change((part.sheet for part in standing), []))


@transaction.atomic
def reissue(invoice: Document, issue_date: date, user: str = "") -> Document:
    """A new invoice for the days of one corrected to zero, with today's data and parties."""
    operator = documents.locked_operator()
    result = revising.rerate([invoice.pk], also_cancelled=True)[invoice.pk]
    if not history.is_cancelled(result.standing) or history.replacement(invoice):
        raise Refusal(text("Only an invoice corrected to zero can be issued anew, and only once."))
    if result.obstacles:
        raise Refusal(*map(remarks.plain, result.obstacles))
    for warning in result.warnings:
        doubts.ask(remarks.plain(warning))
    _check_date(history.latest(invoice), issue_date)
    by_customer: dict[Customer, list[Part]] = defaultdict(list)
    for part in _parts_anew(invoice, result):
        by_customer[part.contract.customer if part.contract else invoice.customer].append(part)
    # A joint invoice comes apart if one of its contracts has proved to be another customer's.
    issued = [_issue_anew(operator, invoice, *each, issue_date, user) for each in by_customer.items()]
    return issued[0]


def _issue_anew(
    operator: Operator, invoice: Document, customer: Customer, parts: list[Part], issue_date: date, user: str
) -> Document:
    contracts = [part.contract for part in parts if part.contract]
    payer, *others = {contract.payer or customer for contract in contracts} or {invoice.payer}
    if others:
        raise Refusal(text("The contracts on this invoice now have different payers. Give them the same one."))
    if doubt := rater.negative_total([part.sheet for part in parts]):
        doubts.ask(doubt)
    fresh = Document(
        kind=invoice.kind,
        content=invoice.content,
        settlement=sheets.settlement(Extra.objects.filter(contract__in=contracts, document=None, outside_vat=True)),
        run=invoice.run,
        customer=customer,
        payer=payer,
        issue_date=issue_date,
        first=invoice.first,
        last=invoice.last,
        parties={"seller": sheets.seller(operator), **sheets.customers(customer, payer)},
        issued_by=user,
    )
    return documents.issue(operator, fresh, parts, sheets.totals(part.sheet for part in parts))


def _parts_anew(invoice: Document, result: revising.Rerated) -> list[Part]:
    """With the extras that wait. A one-off document gets the lines that it had."""
    if invoice.run is None:
        (zero,), (first,) = result.standing, invoice.parts.all()
        lines = first.sheet["lines"]
        marked = {line["extra"] for line in lines if "extra" in line}
        if Extra.objects.filter(pk__in=marked, document=None).count() != len(marked):
            raise Refusal(text("Its lines have since been settled on another document, or withdrawn."))
        return [Part(previous=zero, first=first.first, last=first.last, sheet=first.sheet, rate_rows=",")]
    parts = list(result.fresh.values())
    if not any(part.sheet["lines"] for part in parts):
        raise Refusal(text("The contract ended before this period, so there is nothing to bill."))
    for part in parts:
        waiting = Extra.objects.filter(contract=part.contract, document=None, outside_vat=False)
        part.sheet = sheets.with_extras(part.sheet, waiting)
        part.sheet["lines"] += _deductions(part)
        part.sheet.pop("cancelled", None)
    drafting.refresh(Draft.objects.filter(contract__in=[part.contract for part in parts]))
    return parts


def _deductions(part: Part) -> list[dict[str, Any]]:
    contract, period = part.contract, Period.through(part.first, part.last)
    assert contract
    try:
        return rater.deductions([contract])(contract, period, contract.days.stop <= period.stop)
    except Parked as parked:
        raise Refusal(parked.finding.reason) from None


def _not_cancelled(invoice: Document) -> list[Part]:
    parts = history.standing([invoice.pk])[invoice.pk]
    if history.is_cancelled(parts):
        raise Refusal(text("Invoice {number} is already corrected to zero.", number=invoice.number))
    return parts


def _check_date(earlier: Document | None, issue_date: date) -> None:
    if earlier and earlier.issue_date > issue_date:
        reason = text(
            "{number} is dated {day}, and what follows it cannot be earlier.",
            number=earlier.number,
            day=earlier.issue_date,
        )
        raise Refusal(reason)


def correction_of(operator: Operator, invoice: Document, issue_date: date, reason: str, user: str) -> Document:
    """To the buyer as invoiced, at their present email address."""
    latest = history.latest(invoice)
    _check_date(latest, issue_date)
    parties: dict[str, Any] = {
        "seller": sheets.seller(operator),
        "buyer": latest.parties["buyer"] | {"email": invoice.payer.email},
        "recipient": latest.parties["recipient"],
    }
    return Document(
        kind=_OPPOSITE.get(invoice.kind, Document.Kind.CORRECTION),
        content=invoice.content,
        corrects=invoice,
        reason=reason,
        run_id=invoice.run_id,
        customer=invoice.customer,
        payer=invoice.payer,
        issue_date=issue_date,
        first=invoice.first,
        last=invoice.last,
        parties=parties,
        issued_by=user,
    )


QUEUE = Queue("billing.invoices.tasks.correct", lambda: Revision.objects.filter(state=State.APPROVED), issue_batch, 100)
