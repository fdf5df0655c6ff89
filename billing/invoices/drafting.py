"""From a month to its drafts."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from billing.invoices import periods, rater, sheets
from billing.invoices.models import Draft, Run
from common.findings import Finding
from common.periods import Period
from common.text import text
from common.work import Queue, batched
from customers.models import Contract, Terms

State = Draft.State
RESULT_FIELDS = ["state", "findings", "warnings", "sheet", "fingerprint", "kwh", "net", "gross", "claimed_at"]


def due_months(before: date = date.max) -> Iterator[tuple[Contract, int, date]]:
    """Each contract that still has days to bill, its period's length, and the month in which that period ends."""
    unfinished = Contract.objects.filter(Q(end=None) | Q(invoiced_until=None) | Q(invoiced_until__lt=F("end")))
    ids = list(unfinished.filter(start__lt=before).order_by("customer__code", "number").values_list("pk", flat=True))
    for batch in batched(ids, 2000):
        contracts = Contract.objects.in_bulk(batch)
        lengths: dict[int, int] = {}
        for pk, start, months in (
            Terms.objects.current().filter(contract__in=batch).values_list("contract", "start", "billing_months")
        ):
            if pk not in lengths or start <= contracts[pk].first_unbilled:
                lengths[pk] = months
        for pk in batch:
            if pk in lengths and (due := periods.due_month(contracts[pk], lengths[pk])):
                yield contracts[pk], lengths[pk], due


@transaction.atomic
def start(month: date, user: str = "") -> Run:
    """Opens the month's run, or drafts it afresh. What is issued, or being issued, stays."""
    run, _ = Run.objects.select_for_update().get_or_create(month=month)
    run.drafted_at, run.drafted_by = timezone.now(), user
    run.save()
    settled = run.drafts.filter(state__in=[State.APPROVED, State.ISSUED])
    taken = set(settled.values_list("contract", flat=True))
    held = set(run.drafts.filter(held=True).values_list("contract", flat=True))
    run.drafts.exclude(contract__in=settled.values("contract")).delete()
    fresh = (
        _new_draft(run, contract, months, due, held=contract.pk in held)
        for contract, months, due in due_months(Period.month_of(month).stop)
        if due <= month and contract.pk not in taken
    )
    for batch in batched(fresh, 1000):
        Draft.objects.bulk_create(batch)
    QUEUE.wake()
    return run


def _new_draft(run: Run, contract: Contract, months: int, due: date, *, held: bool) -> Draft:
    draft = Draft(run=run, contract_id=contract.pk, held=held)
    if not periods.is_due(contract, months, run.month):
        reason = text(
            "Its period from {day} belongs to {month}. Bill that month first.",
            day=contract.first_unbilled,
            month=f"{due:%Y-%m}",
        )
        draft.state, draft.findings = State.BEHIND, [Finding("earlier_period_unbilled", reason).dump()]
    return draft


def with_contracts(drafts: "QuerySet[Draft]") -> list[Draft]:
    related = ("run", "contract__customer", "contract__payer", "contract__point")
    return list(drafts.select_related(*related).defer("sheet"))


def rate_all(drafts: list[Draft]) -> dict[int, rater.Rated | Finding | None]:
    """By draft id."""
    results = {}
    for month in {draft.run.month for draft in drafts}:
        own = [draft for draft in drafts if draft.run.month == month]
        rated = rater.rate_month([draft.contract for draft in own], month)
        results |= {draft.pk: rated[draft.contract_id] for draft in own}
    return results


def record(draft: Draft, result: rater.Rated | Finding, *extra: Finding) -> None:
    """Puts a result on the instance, which the caller saves."""
    draft.claimed_at = None
    if isinstance(result, Finding):
        draft.state, draft.findings, draft.warnings = State.PARKED, [result.dump()], 0
        draft.sheet, draft.fingerprint, draft.kwh, draft.net, draft.gross = None, "", None, None, None
        return
    total, warnings = sheets.total([result.sheet]), [*extra, *result.rating.warnings]
    draft.state, draft.findings, draft.warnings = State.READY, [each.dump() for each in warnings], len(warnings)
    draft.sheet, draft.fingerprint = result.sheet, result.fingerprint
    draft.kwh, draft.net, draft.gross = result.rating.kwh, total.net, total.gross


def draft_batch(ids: list[int]) -> None:
    waiting = Draft.objects.filter(pk__in=ids, state=State.WAITING)
    drafts = with_contracts(waiting)
    results = rate_all(drafts)
    with transaction.atomic():
        still = set(waiting.select_for_update().values_list("pk", flat=True))
        for draft in drafts:
            if draft.pk not in still:
                continue
            if (result := results[draft.pk]) is None:
                draft.delete()
            else:
                record(draft, result)
                draft.save(update_fields=RESULT_FIELDS)


def finish(run: Run) -> None:
    """Rates in this process whatever still waits, even if a worker has claimed it."""
    while ids := list(run.drafts.filter(state=State.WAITING).values_list("pk", flat=True)[: QUEUE.batch]):
        draft_batch(ids)


def hold(draft: Draft, *, held: bool) -> None:
    Draft.objects.filter(pk=draft.pk, state__in=[State.READY, State.PARKED, State.WAITING]).update(held=held)


QUEUE = Queue("billing.invoices.tasks.draft", lambda: Draft.objects.filter(state=State.WAITING), draft_batch, 100)
