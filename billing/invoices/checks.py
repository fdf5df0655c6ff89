"""The worklist: what drafting found, and what a person has waived."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from billing.invoices import confirming, revising
from billing.invoices.models import Check, Draft, Part, Revision, Waiver
from common import doubts
from common.findings import Finding
from common.text import Refusal, text
from customers.editing import NO_DAY, announce
from customers.models import Contract


def open_checks() -> "QuerySet[Check]":
    return Check.objects.filter(waiver=None).exclude(draft__state__in=[Draft.State.ISSUED, Draft.State.APPROVED])


def replace(found: Mapping[Draft, Sequence[Finding]]) -> None:
    """Stores these drafts' findings in place of their earlier ones, and sets `warnings` on the instances."""
    stored = Waiver.objects.filter(contract__in=[draft.contract_id for draft in found])
    waivers = {(each.contract_id, each.month, each.key): each for each in stored}
    Check.objects.filter(draft__in=list(found)).delete()
    rows = []
    for draft, findings in found.items():
        parks, draft.warnings = draft.state != Draft.State.READY, 0
        for finding in findings:
            key = confirming.key_of(finding)
            waiver = waivers.get((draft.contract_id, None, key)) or waivers.get(
                (draft.contract_id, draft.run.month, key)
            )
            draft.warnings += not parks and not waiver
            rows.append(
                Check(draft=draft, code=finding.code, reason=finding.reason.dump(), key=key, parks=parks, waiver=waiver)
            )
    Check.objects.bulk_create(rows)


@transaction.atomic
def waive(ids: Sequence[int], reason: str, user: str, *, always: bool = False) -> int:
    """Takes findings off the worklist. A parked contract stays parked: a waiver never makes up for missing data."""
    if not reason.strip():
        raise Refusal(text("A waiver needs a reason."))
    chosen = list(open_checks().filter(pk__in=ids).select_related("draft__run"))
    if not chosen:
        raise Refusal(text("Tick the findings to waive. If they have been drafted again, open the list again."))
    for each in chosen:
        month = None if always and not each.parks else each.draft.run.month
        each.waiver = Waiver.objects.create(
            contract_id=each.draft.contract_id, month=month, key=each.key, reason=reason.strip()[:250], given_by=user
        )
    Check.objects.bulk_update(chosen, ["waiver"])
    _recount([each.draft_id for each in chosen])
    return len(chosen)


@transaction.atomic
def reopen(waiver: Waiver) -> None:
    """Invoices that were issued under the waiver keep it on record."""
    live = waiver.checks.exclude(draft__state=Draft.State.ISSUED)
    drafts = list(live.values_list("draft", flat=True))
    live.update(waiver=None)
    Waiver.objects.filter(pk=waiver.pk).update(key="")
    _recount(drafts)
    if waiver.confirms:
        rate_again(waiver.contract)


@transaction.atomic
def confirm(contract: Contract, finding: Finding, reason: str, user: str = "") -> None:
    """Lets through what the finding has stopped, as long as its figures stay the same."""
    confirming.confirm(contract.pk, finding, reason, user)
    rate_again(contract)


def rate_again(contract: Contract) -> None:
    """The contract's open drafts, and its invoices that wait for a correction."""
    announce(contract.point_id, NO_DAY)
    invoices = Part.objects.filter(contract=contract).values("document")
    with doubts.unheard():
        revising.notice_invoices(list(Revision.objects.filter(invoice__in=invoices).values_list("invoice", flat=True)))


def _recount(drafts: list[int]) -> None:
    warnings = Check.objects.filter(draft=OuterRef("pk"), parks=False, waiver=None).order_by().values("draft")
    Draft.objects.filter(pk__in=drafts).update(
        warnings=Coalesce(Subquery(warnings.annotate(n=Count("pk")).values("n")), 0)
    )
