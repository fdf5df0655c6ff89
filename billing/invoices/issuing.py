"""From reviewed drafts to numbered, unchangeable invoices."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q

from billing.invoices import drafting, numbering, sheets
from billing.invoices.models import Document, Draft, Operator, Part, Run
from billing.invoices.rater import Rated
from billing.invoices.signals import documents_issued
from common.findings import Finding
from common.periods import YEARS
from common.text import Refusal, text
from common.work import Queue
from customers.models import Contract
from tariffs.models import Rate

State = Draft.State


@transaction.atomic
def approve(run: Run, issue_date: date, user: str = "") -> int:
    """Hands the ready drafts that are not held back to the workers, and returns how many."""
    Run.objects.select_for_update().get(pk=run.pk)
    if issue_date < run.month or issue_date.year not in YEARS:
        raise Refusal(text("Invoices for {month} cannot be dated {day}.", month=str(run), day=issue_date))
    if run.drafts.filter(state=State.WAITING).exists():
        raise Refusal(text("Drafting is not finished yet."))
    ready = run.drafts.filter(state=State.READY, held=False)
    count = ready.update(state=State.APPROVED, issue_date=issue_date, approved_by=user, claimed_at=None)
    QUEUE.wake()
    return count


@transaction.atomic
def issue_batch(ids: list[int]) -> None:
    """Rates each draft once more under the lock. One whose inputs have changed goes back for review."""
    operator = numbering.lock()
    approved = Draft.objects.filter(state=State.APPROVED)
    sharing = approved.filter(pk__in=ids, contract__joint_invoice=True).values("contract__customer")
    wanted = approved.filter(Q(pk__in=ids) | Q(contract__joint_invoice=True, contract__customer__in=sharing))
    list(Contract.objects.filter(pk__in=wanted.values("contract")).select_for_update().values_list("pk"))
    drafts = drafting.with_contracts(wanted)
    results = drafting.rate_all(drafts)
    bundles: dict[Any, list[tuple[Draft, Rated]]] = defaultdict(list)
    for draft in drafts:
        result = results[draft.pk]
        if result is None:
            draft.delete()
        elif isinstance(result, Rated) and result.fingerprint == draft.fingerprint:
            bundles[_bundle_key(draft, result)].append((draft, result))
        else:
            reason = text("Its data changed after it was drafted, so it was not issued. Review it again.")
            drafting.record(draft, result, Finding("inputs_changed", reason))
            draft.save(update_fields=drafting.RESULT_FIELDS)
    documents = [_issue(operator, bundle) for bundle in bundles.values() if operator]
    used = {row for bundle in bundles.values() for _, rated in bundle for row in rated.rating.rate_rows}
    Rate.objects.filter(pk__in=used, billed=False).update(billed=True)
    documents_issued.send(None, documents=[document for document in documents if document])


def _bundle_key(draft: Draft, rated: Rated) -> object:
    contract = draft.contract
    if not contract.joint_invoice:
        return draft.pk, contract.pk
    return draft.run_id, contract.customer_id, contract.payer_id, draft.issue_date, rated.rating.vat_rounding


def _issue(operator: Operator, bundle: list[tuple[Draft, Rated]]) -> Document | None:
    lead, rated = bundle[0]
    assert lead.issue_date
    try:
        counter, sequence = numbering.take(operator.number_pattern, lead.issue_date)
    except Refusal as refusal:
        for draft, _ in bundle:
            drafting.record(draft, Finding("operator_incomplete", refusal.reasons[0]))
            draft.save(update_fields=drafting.RESULT_FIELDS)
        return None
    all_sheets = [each.sheet for _, each in bundle]
    total = sheets.total(all_sheets)
    document = Document.objects.create(
        number=numbering.spelt(counter.series, sequence),
        counter=counter,
        sequence=sequence,
        run=lead.run,
        customer=lead.contract.customer,
        payer=lead.contract.payer or lead.contract.customer,
        issue_date=lead.issue_date,
        due_date=lead.issue_date + timedelta(days=rated.payment_days),
        first=min(each.rating.period.start for _, each in bundle),
        last=max(each.rating.period.last for _, each in bundle),
        parties=rated.parties,
        vat_totals=sheets.vat_rows(all_sheets),
        net=total.net,
        vat=total.vat,
        gross=total.gross,
        issued_by=lead.approved_by,
    )
    for draft, each in bundle:
        period, rows = each.rating.period, "".join(f"{row}," for row in sorted(each.rating.rate_rows))
        Part.objects.create(
            document=document,
            contract=draft.contract,
            first=period.start,
            last=period.last,
            sheet=each.sheet,
            rate_rows=f",{rows}",
        )
        Contract.objects.filter(pk=draft.contract_id).update(invoiced_until=period.last, invoiced_at=document.issued_at)
        Draft.objects.filter(pk=draft.pk).update(state=State.ISSUED, document=document, sheet=None)
    return document


def finish(run: Run) -> None:
    """Issues in this process whatever is approved, even if a worker has claimed it."""
    while ids := list(run.drafts.filter(state=State.APPROVED).values_list("pk", flat=True)[: QUEUE.batch]):
        issue_batch(ids)


QUEUE = Queue("billing.invoices.tasks.issue", lambda: Draft.objects.filter(state=State.APPROVED), issue_batch, 100)
