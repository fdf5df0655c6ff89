"""Rating issued invoices again with today's data, to find those that need a correction."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from billing.invoices import confirming, documents, effect, history, loading, owed, rater, sheets
from billing.invoices.models import Check, Document, Part, Revision
from billing.invoices.remarks import packed
from billing.invoices.signals import one_offs_rerated
from billing.rating import engine, vat
from billing.rating.inputs import Law, Supply
from billing.rating.lines import Rating
from billing.rating.plausibility import IMPLAUSIBLE_POWER
from common import doubts
from common.findings import Finding
from common.periods import Period
from common.text import Refusal, Text, text
from common.work import Queue, batched
from customers.models import Contract

State = Revision.State


@dataclass
class Rerated:
    """One invoice: its standing parts, and for each the part that today's data gives."""

    standing: list[Part]
    fresh: dict[Part, Part] = field(default_factory=dict)
    obstacles: list[Text] = field(default_factory=list)
    overcharges_only: bool = False
    # Those of the parts that change, unless the invoice was issued with the same.
    warnings: list[Text] = field(default_factory=list)

    @property
    def rated(self) -> bool:
        """Whether the amounts are known. They may still wait for a confirmation."""
        return not self.obstacles or len(self.fresh) == len(self.standing)

    @property
    def changed(self) -> list[Part]:
        return [new for old, new in self.fresh.items() if _amounts(old.sheet) != _amounts(new.sheet)]

    @property
    def totals(self) -> dict[Decimal, vat.Total]:
        replaced = {part.previous_id: part for part in self.changed}
        return sheets.change(
            (old.sheet for old in self.standing), (replaced.get(old.pk, old).sheet for old in self.standing)
        )

    @property
    def fingerprint(self) -> str:
        """Of the amounts only, so that a new meter note does not bring back what a person has dismissed."""
        amounts = [[part.previous_id, sorted(map(str, _amounts(part.sheet).items()))] for part in self.changed]
        return sheets.digest([amounts, [each.dump() for each in self.obstacles]])


def _amounts(sheet: sheets.Sheet) -> dict[tuple[str, str], Decimal]:
    found: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for line in sheet["lines"]:
        found[line["charge"], line["vat_rate"]] += Decimal(line["net"])
    return {name: net for name, net in found.items() if net}


def rerate(invoices: Iterable[int], *, also_cancelled: bool = False) -> dict[int, Rerated]:
    results = {pk: Rerated(parts) for pk, parts in history.standing(invoices).items()}
    _rerate_one_offs(results.values())
    live = [
        (result, part, part.contract)
        for result in results.values()
        for part in result.standing
        if part.contract and (also_cancelled or not part.sheet.get("cancelled"))
    ]
    if not live:
        return results
    days = Period.through(min(part.first for _, part, _ in live), max(part.last for _, part, _ in live))
    supplies = loading.supplies(list({contract for _, _, contract in live}), days)
    law = loading.law_for(supplies.values())
    breaks = sheets.agreed_breaks([contract for _, _, contract in live])
    ratings: dict[Part, Rating] = {}
    for result, part, contract in live:
        fresh = rater.guarded(contract, _rate_again, law, supplies[contract.pk], contract, part, result, ratings)
        if isinstance(fresh, Finding):
            result.obstacles.append(packed(contract.number, fresh))
        else:
            fresh.sheet = sheets.with_breaks(fresh.sheet, breaks.get(contract.pk))
            result.fresh[part] = fresh
    _check(
        [
            (result, contract, part, ratings[part])
            for result, part, contract in live
            if part in ratings and _amounts(part.sheet) != _amounts(result.fresh[part].sheet)
        ]
    )
    return results


def _check(changed: list[tuple[Rerated, Contract, Part, Rating]]) -> None:
    """A correction passes the checks of a draft."""
    if not changed:
        return
    confirmed = confirming.Confirmed(contract for _, contract, _, _ in changed)
    invoices = {part.document.corrects_id or part.document_id for _, _, part, _ in changed}
    seen = set(Check.objects.filter(draft__document__in=invoices).values_list("draft__contract", "key"))
    for result, contract, _, rating in changed:
        if finding := confirmed.lacking(contract, rating):
            result.obstacles.append(packed(contract.number, finding))
        result.warnings += [
            packed(contract.number, each)
            for each in rating.warnings
            if each.code != IMPLAUSIBLE_POWER and (contract.pk, confirming.key_of(each)) not in seen
        ]


def _rerate_one_offs(results: Iterable[Rerated]) -> None:
    live = {
        part: result
        for result in results
        for part in result.standing
        if not part.contract_id and not part.sheet.get("cancelled")
    }
    replies: list[Any] = one_offs_rerated.send(None, parts=list(live)) if live else []
    for _, answers in replies:
        for part, fresh in answers.items():
            if isinstance(fresh, Finding):
                live[part].obstacles.append(fresh.reason)
            else:
                live[part].fresh[part] = fresh


def _rate_again(
    law: Law, supply: Supply, contract: Contract, part: Part, result: Rerated, ratings: dict[Part, Rating]
) -> Part:
    fresh = Part(contract=part.contract, previous=part, first=part.first, last=part.last, rate_rows=",")
    period = owed.days(contract, part, supply.terms)
    if not period:
        fresh.sheet = sheets.keeping_extras(sheets.emptied(part.sheet), part.sheet)
        return fresh
    fresh.first = min(part.first, period.start)
    rating = engine.rate(law, supply, period)
    fresh.sheet = sheets.keeping_extras(sheets.sheet(contract, rating), part.sheet)
    fresh.rate_rows = documents.rate_rows(rating)
    tariff = law.tariff_on(supply.terms_on(period.last).tariff, period.last)
    result.overcharges_only |= not tariff.rules.corrects_undercharges
    ratings[part] = rating
    return fresh


def notice(parts: "QuerySet[Part]") -> None:
    """Puts the invoices of these parts in line to be rated again."""
    invoices = parts.filter(next=None, contract__isnull=False).annotate(
        invoice=Coalesce("document__corrects", "document")
    )
    notice_invoices(list(invoices.order_by("invoice").values_list("invoice", flat=True).distinct()))


def notice_invoices(ids: Sequence[int]) -> None:
    now = timezone.now()
    for batch in batched(ids, 2000):
        # In this order, a row that a worker deletes meanwhile is made again.
        rows = Revision.objects.filter(invoice__in=batch).exclude(state=State.APPROVED)
        rows.update(state=State.WAITING, noticed_at=now, claimed_at=None)
        Revision.objects.bulk_create([Revision(invoice_id=pk) for pk in batch], ignore_conflicts=True)
    if ids:
        doubts.ask_at_the_end(_effect_on, ids)
        QUEUE.wake()


def _effect_on(invoices: set[int]) -> Iterable[Text]:
    return effect.described(rerate(effect.sample(invoices)), len(invoices))


def record(revision: Revision, result: Rerated, *remarks: Text) -> None:
    if not result.changed and not result.obstacles:
        revision.delete()
        return
    total = sum(result.totals.values(), vat.Total())
    if result.overcharges_only and total.net > 0:
        remarks += (text("The tariff provides only for correcting overcharges, and this raises the invoice."),)
    revision.fingerprint, revision.claimed_at = result.fingerprint, None
    revision.remarks = [each.dump() for each in (*remarks, *(result.obstacles or result.warnings))]
    if result.obstacles:
        revision.state, revision.sheets, revision.net, revision.gross = State.PARKED, {}, None, None
    else:
        revision.state, revision.net, revision.gross = State.READY, total.net, total.gross
        revision.sheets = {str(part.previous_id): part.sheet for part in result.changed}
    if revision.fingerprint == revision.dismissed:
        revision.state = State.DISMISSED
    revision.save()


def revise_batch(ids: Sequence[int]) -> None:
    waiting = Revision.objects.filter(pk__in=ids, state=State.WAITING)
    seen = dict(waiting.values_list("invoice", "noticed_at"))
    results = rerate(seen)
    with transaction.atomic():
        for revision in waiting.select_for_update():
            # If its data changed again during the rating, it waits for another turn.
            if revision.noticed_at == seen.get(revision.invoice_id):
                record(revision, results[revision.invoice_id])


def finish(revisions: "QuerySet[Revision]") -> None:
    """Rates in this process those that wait, even if a worker has claimed them."""
    while ids := list(revisions.filter(state=State.WAITING).values_list("pk", flat=True)[: QUEUE.batch]):
        revise_batch(ids)


def at_once(invoice: Document) -> Revision | None:
    """Rates one invoice again in this process. None means that it is right."""
    revisions = Revision.objects.filter(invoice=invoice)
    with transaction.atomic():
        Revision.objects.get_or_create(invoice=invoice)
        revisions.exclude(state=State.APPROVED).update(state=State.WAITING)
        finish(revisions)
    return revisions.first()


def dismiss(revision: Revision, reviewed: str, reason: str, user: str) -> None:
    """Leaves the invoice as issued, until its data changes once more."""
    unchanged = Revision.objects.filter(pk=revision.pk, fingerprint=reviewed, state__in=[State.READY, State.PARKED])
    if not unchanged.update(state=State.DISMISSED, dismissed=reviewed, reason=reason, decided_by=user):
        raise Refusal(text("The data has changed since this page was opened. Review it again."))


QUEUE = Queue("billing.invoices.tasks.revise", lambda: Revision.objects.filter(state=State.WAITING), revise_batch, 100)
