"""From reviewed drafts to numbered, unchangeable invoices."""

import logging
from collections import defaultdict
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from billing.invoices import documents, drafting, issue_dates, naming, numbering, rater, sheets
from billing.invoices.models import Document, Draft, Operator, Part, Run
from billing.invoices.rater import UNFIT, Rated
from common import doubts
from common.findings import Finding
from common.periods import Period
from common.text import Refusal, text
from common.work import OUTAGES, Queue, batched, recount
from customers.models import Contract

log = logging.getLogger(__name__)
State = Draft.State


def review_mark(run: Run) -> str:
    """It changes with anything that would be printed on one of the invoices, and with their warnings."""
    return _mark(_reviewed(run.drafts.filter(state=State.READY, held=False)))


def _reviewed(ready: "QuerySet[Draft]") -> list[tuple[int, int, str, int]]:
    return list(ready.values_list("pk", "contract", "fingerprint", "warnings"))


def _mark(rows: list[tuple[int, int, str, int]]) -> str:
    return sheets.digest([row[1:] for row in rows])


@transaction.atomic
def approve(run: Run, issue_date: date, user: str = "", *, reviewed: str | None = None) -> int:
    """Hands the ready drafts that are not held back to the workers, and returns how many.

    `reviewed` is the `review_mark` of what the clerk saw.
    """
    Run.objects.select_for_update().get(pk=run.pk)
    documents.check_not_far_ahead(issue_date, Period.month_of(run.month).last)
    if issue_date < run.month:
        raise Refusal(text("Invoices for {month} cannot be dated {day}.", month=str(run), day=issue_date))
    if run.drafts.filter(state=State.WAITING).exists():
        raise Refusal(text("Drafting is not finished yet."))
    ready = run.drafts.filter(state=State.READY, held=False)
    # Locked and then approved by id, so that no draft slips in between the comparison and the approval.
    rows = _reviewed(ready.select_for_update())
    if reviewed is not None and reviewed != _mark(rows):
        raise Refusal(text("The drafts have changed since this page was opened. Review them again."))
    if rows and (operator := Operator.objects.first()):
        issue_dates.check(operator.number_pattern, issue_date, _rests_on(ready))
        issue_dates.check_deadline(issue_date, issue_dates.buyers_of(ready.values("contract")))
    if negative := ready.filter(gross__lt=0, contract__joint_invoice=False).count():
        doubts.ask(text("Invoices with a negative total, which belongs on a correction: {count}.", count=negative))
    approval = {"state": State.APPROVED, "issue_date": issue_date, "approved_by": user, "claimed_at": None}
    count = sum(Draft.objects.filter(pk__in=ids).update(**approval) for ids in batched((row[0] for row in rows), 2000))
    log.info("run %s: %d drafts approved", run, count)
    recount(Draft, count)
    QUEUE.wake()
    return count


def _rests_on(drafts: "QuerySet[Draft]") -> date:
    """A draft that an earlier release stored has only its sheet to tell."""
    untold = drafts.filter(rests_on=None).values_list("sheet", flat=True).iterator()
    return max(drafts.aggregate(day=Max("rests_on"))["day"] or date.min, issue_dates.rests_on(filter(None, untold)))


@transaction.atomic
def issue_batch(ids: list[int]) -> None:
    """Rates each draft once more under the lock. One whose inputs have changed goes back for review."""
    operator = numbering.lock()
    documents.together_or_apart(partial(_issue_locked, operator, ids))


def _issue_locked(operator: Operator | None, ids: list[int], apart: bool) -> None:
    drafts = _locked(ids)
    with naming.on_failure(naming.of_drafts(drafts)):
        _issue_all(operator, drafts, apart)


def _locked(ids: list[int]) -> list[Draft]:
    """These approved drafts, and those that share an invoice with them."""
    approved = Draft.objects.filter(state=State.APPROVED)
    joint = approved.filter(contract__joint_invoice=True)
    # Asked apart, because one condition with an "or" would read every approved draft.
    sharing = list(joint.filter(pk__in=ids).values_list("contract__customer", flat=True))
    wanted = approved.filter(pk__in=[*ids, *joint.filter(contract__customer__in=sharing).values_list("pk", flat=True)])
    list(Contract.objects.filter(pk__in=wanted.values("contract")).select_for_update().values_list("pk"))
    return drafting.with_contracts(wanted.select_for_update(of=["self"]))


def _issue_all(operator: Operator | None, drafts: list[Draft], apart: bool) -> None:
    results = drafting.rate_all(drafts)
    bundles: dict[Any, list[tuple[Draft, Rated]]] = defaultdict(list)
    changed = {}
    for draft in drafts:
        result = results[draft.pk]
        if isinstance(result, Rated) and result.fingerprint == draft.fingerprint:
            bundles[_bundle_key(draft, result)].append((draft, result))
        else:
            changed[draft] = result
    reason = text("Its data changed after it was drafted, so it was not issued. Review it again.")
    drafting.record(changed, Finding("inputs_changed", reason))
    issued = [_issue(operator, bundle, apart) for bundle in bundles.values() if operator]
    if not apart:
        documents.announce([document for document in issued if document])
    drafting.refresh(Draft.objects.filter(state=State.BEHIND, contract__in=[draft.contract_id for draft in drafts]))


def _bundle_key(draft: Draft, rated: Rated) -> object:
    contract = draft.contract
    if not contract.joint_invoice:
        return draft.pk, contract.pk
    return draft.run_id, contract.customer_id, contract.payer_id, draft.issue_date, rated.rating.vat_rounding


def _issue(operator: Operator, bundle: list[tuple[Draft, Rated]], apart: bool) -> Document | None:
    lead, rated = bundle[0]
    assert lead.issue_date
    parts = [
        Part(
            contract=draft.contract,
            first=each.rating.period.start,
            last=each.rating.period.last,
            sheet=each.sheet,
            rate_rows=documents.rate_rows(each.rating),
        )
        for draft, each in bundle
    ]
    document = Document(
        run=lead.run,
        customer=lead.contract.customer,
        payer=lead.contract.payer or lead.contract.customer,
        issue_date=lead.issue_date,
        first=min(part.first for part in parts),
        last=max(part.last for part in parts),
        parties=rated.parties,
        settlement=[row for _, each in bundle for row in each.settlement],
        issued_by=lead.approved_by,
    )
    name = naming.of_drafts([draft for draft, _ in bundle])
    try:
        with transaction.atomic():
            documents.write(operator, document, parts, sheets.totals(part.sheet for part in parts))
            _close(bundle, document)
            if apart:
                documents.announce([document])
    except Refusal as refusal:
        code = UNFIT if isinstance(refusal, documents.Unfit) else "operator_incomplete"
        drafting.record({draft: Finding(code, refusal.reasons[0]) for draft, _ in bundle})
        return None
    except OUTAGES:
        raise
    except Exception as error:
        # It would fail again at every turn, and hold up the rest of its batch for good.
        log.exception("%s: issuing failed", name)
        drafting.record({draft: rater.failure(error) for draft, _ in bundle})
        return None
    transaction.on_commit(partial(log.info, "%s: issued as document %s", name, document.number))
    return document


def _close(bundle: list[tuple[Draft, Rated]], document: Document) -> None:
    for draft, rated in bundle:
        Contract.objects.filter(pk=draft.contract_id).update(invoiced_until=rated.rating.period.last)
        Draft.objects.filter(pk=draft.pk).update(state=State.ISSUED, document=document, sheet=None, claimed_at=None)


def finish(run: Run) -> None:
    """Issues in this process whatever is approved, even if a worker has claimed it."""
    while ids := list(run.drafts.filter(state=State.APPROVED).values_list("pk", flat=True)[: QUEUE.batch]):
        issue_batch(ids)


QUEUE = Queue(
    "billing.invoices.tasks.issue", lambda: Draft.objects.filter(state=State.APPROVED), issue_batch, 50, alone=True
)
