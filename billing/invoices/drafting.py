"""From a month to its drafts."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from billing.invoices import checks, issue_dates, naming, periods, rater, sheets
from billing.invoices.models import Draft, Run
from billing.invoices.review import ranking
from common.bulk import update_each
from common.findings import Finding
from common.periods import Period
from common.text import Refusal, text
from common.work import Queue, batched, recount
from customers.models import Contract

log = logging.getLogger(__name__)
State = Draft.State
_RESULT_FIELDS = [
    "state",
    "warnings",
    "sheet",
    "fingerprint",
    "kwh",
    "net",
    "gross",
    "rests_on",
    "claimed_at",
    *ranking.FIELDS,
]


def due_months(before: date = date.max, sample: int | None = None) -> Iterator[tuple[Contract, date]]:
    """Each contract that still has days to bill, and the month in which its next period ends."""
    unfinished = Contract.objects.filter(Q(end=None) | Q(invoiced_until=None) | Q(invoiced_until__lt=F("end")))
    order = ["pk"] if sample else ["customer__code", "number"]
    ids = list(unfinished.filter(start__lt=before).order_by(*order).values_list("pk", flat=True)[:sample])
    for batch in batched(ids, 2000):
        contracts = Contract.objects.in_bulk(batch)
        eras = periods.eras_of(batch)
        for pk in batch:
            if pk in eras and (days := periods.unbilled(contracts[pk], eras[pk])):
                yield contracts[pk], periods.due_month(contracts[pk], days, periods.length(days, eras[pk]))


@transaction.atomic
def start(month: date, user: str = "") -> Run:
    """Opens the month's run, or drafts it afresh. What is issued, or being issued, stays."""
    run, _ = Run.objects.select_for_update().get_or_create(month=month)
    run.drafted_at, run.drafted_by = timezone.now(), user
    run.save()
    held = set(run.drafts.filter(held=True).values_list("contract", flat=True))
    _delete(run.drafts.exclude(state__in=[State.APPROVED, State.ISSUED]))
    # Read afterwards, since a worker may be sending an approved draft back meanwhile.
    taken = set(run.drafts.exclude(state=State.ISSUED).values_list("contract", flat=True))
    fresh = (
        Draft(run=run, contract_id=contract.pk, held=contract.pk in held)
        for contract, due in due_months(Period.month_of(month).stop)
        if due <= month and contract.pk not in taken
    )
    count = sum(len(Draft.objects.bulk_create(batch)) for batch in batched(fresh, 1000))
    log.info("run %s: opened with %d contracts to rate", run, count)
    recount(Draft, count)
    QUEUE.wake()
    return run


def _delete(drafts: "QuerySet[Draft]") -> None:
    """Django would load them all at once. The lock keeps a worker from adding findings to one that is going."""
    for ids in batched(drafts.select_for_update().values_list("pk", flat=True), 1000):
        Draft.objects.filter(pk__in=ids).only("pk").delete()


def refresh(drafts: "QuerySet[Draft]") -> None:
    """Has these drafts rated again, because their data has changed."""
    if count := drafts.exclude(state__in=[State.APPROVED, State.ISSUED]).update(state=State.WAITING, claimed_at=None):
        recount(Draft, count)
        QUEUE.wake()


@transaction.atomic
def discard(run: Run) -> None:
    """Removes a run that was opened by mistake."""
    Run.objects.select_for_update().filter(pk=run.pk).first()
    if run.documents.exists() or run.drafts.filter(state=State.APPROVED).exists():
        raise Refusal(text("This run has issued invoices, so it stays."))
    _delete(run.drafts.all())
    run.delete()


def with_contracts(drafts: "QuerySet[Draft]") -> list[Draft]:
    related = ("run", "contract__customer", "contract__payer", "contract__point")
    return list(drafts.select_related(*related).defer("sheet", "comparison"))


def rate_all(drafts: list[Draft]) -> dict[int, rater.Rated | Finding | None]:
    """By draft id."""
    results: dict[int, rater.Rated | Finding | None] = {}
    for month in {draft.run.month for draft in drafts}:
        own = [draft for draft in drafts if draft.run.month == month]
        rated = rater.rate_month([draft.contract for draft in own], month)
        results |= {draft.pk: rated[draft.contract_id] for draft in own}
    return results


def record(results: Mapping[Draft, rater.Rated | Finding | None], *extra: Finding) -> None:
    """Stores what rating gave, on drafts that the caller has locked. A draft with nothing to bill goes."""
    if not results:
        return
    Draft.objects.filter(pk__in=[draft.pk for draft, result in results.items() if result is None]).delete()
    found: dict[Draft, list[Finding]] = {}
    for draft, result in results.items():
        draft.claimed_at = None
        if isinstance(result, Finding):
            draft.state, found[draft] = State.BEHIND if result.code == rater.BEHIND else State.PARKED, [result]
            draft.sheet, draft.fingerprint, draft.kwh, draft.net, draft.gross = None, "", None, None, None
            draft.difference, draft.score, draft.comparison = None, 0, None
        elif result:
            total = sheets.total([result.sheet])
            draft.state, found[draft] = State.READY, [*extra, *result.rating.warnings]
            draft.sheet, draft.fingerprint = result.sheet, result.fingerprint
            draft.kwh, draft.net, draft.gross = result.rating.kwh, total.net, total.gross
            draft.rests_on = issue_dates.rests_on([result.sheet])
    ranking.rank({draft: each.rating.period for draft, each in results.items() if isinstance(each, rater.Rated)})
    checks.replace(found)
    update_each(Draft, found, _RESULT_FIELDS)
    if log.isEnabledFor(logging.INFO):
        for draft, findings in found.items():
            log.info("%s: %s", naming.of_drafts([draft]), " ".join([draft.state, *(each.code for each in findings)]))


def draft_batch(ids: list[int]) -> None:
    waiting = Draft.objects.filter(pk__in=ids, state=State.WAITING)
    drafts = with_contracts(waiting)
    with naming.on_failure(naming.of_drafts(drafts)):
        results = rate_all(drafts)
        with transaction.atomic():
            # A change of data during the rating has cleared the claim, and the draft is then rated once more.
            still = set(waiting.select_for_update().values_list("pk", "claimed_at"))
            record({draft: results[draft.pk] for draft in drafts if (draft.pk, draft.claimed_at) in still})


def finish(run: Run) -> None:
    """Rates in this process whatever still waits, even if a worker has claimed it."""
    while ids := list(run.drafts.filter(state=State.WAITING).values_list("pk", flat=True)[: QUEUE.batch]):
        draft_batch(ids)


def finish_one(draft: Draft) -> None:
    """For a clerk who is looking at it, and should not wait for the workers."""
    if draft.state == State.WAITING:
        draft_batch([draft.pk])


def next_month() -> date | None:
    """The month that most contracts wait for, as far as a sample of them shows."""
    months = Counter(due for _, due in due_months(sample=300))
    return min(months, key=lambda month: (-months[month], month), default=None)


def hold(draft: Draft, *, held: bool) -> None:
    Draft.objects.filter(pk=draft.pk, state__in=[State.READY, State.PARKED, State.WAITING]).update(held=held)


QUEUE = Queue("billing.invoices.tasks.draft", lambda: Draft.objects.filter(state=State.WAITING), draft_batch, 100)
