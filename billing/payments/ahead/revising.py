"""Purchases join the corrections to make when their terms or rates change."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from billing.invoices import loading, rater, revising, sheets
from billing.invoices.models import Part
from billing.payments.ahead import prepaid, quoting
from billing.payments.ahead.models import Purchase
from billing.rating.inputs import Law, Supply
from common.findings import Finding, Parked
from common.periods import Period
from common.text import text
from common.work import batched
from customers.models import Contract


def data_changed(points: dict[int, date], **_: Any) -> None:
    for batch in batched(list(points), 2000):
        standing = Purchase.objects.filter(contract__point__in=batch, cancelled=False)
        rows = standing.values_list("document", "day", "contract__point")
        # A purchase carries fixed charges up to the end of its month.
        revising.notice_invoices([pk for pk, day, point in rows if Period.month_of(day).stop > points[point]])


def prices_changed(days: Period, **_: Any) -> None:
    later = Purchase.objects.filter(cancelled=False, day__gte=days.start.replace(day=1))
    touched = (each for each in later.iterator() if each.day in days or any(run & days for run in each.fixed_days))
    revising.notice_invoices([each.document_id for each in touched])


def standing_numbers(contract: Contract) -> list[str]:
    """Those of the contract's forecasts and purchases that are not corrected to zero."""
    kinds = (contract.forecasts, contract.purchases)
    return [each.document.number for rows in kinds for each in rows.filter(cancelled=False).select_related("document")]


def rerate(parts: Sequence[Part], **_: Any) -> dict[Part, Part | Finding]:
    own = {part.document.corrects_id or part.document_id: part for part in parts if "purchase" in part.sheet}
    purchases = list(Purchase.objects.filter(document__in=own).select_related("contract__point"))
    if not purchases:
        return {}
    contracts, days = list({each.contract for each in purchases}), [each.day for each in purchases]
    supplies = loading.supplies(contracts, Period.through(min(days), max(days)))
    law, standings = loading.law_for(supplies.values()), prepaid.standings(contracts)
    return {
        own[each.document_id]: rater.guarded(
            each.contract,
            _again,
            law,
            supplies[each.contract_id],
            standings[each.contract_id],
            each,
            own[each.document_id],
        )
        for each in purchases
    }


def _again(law: Law, supply: Supply, standing: prepaid.Standing, purchase: Purchase, part: Part) -> Part:
    """The same energy. Fixed charges go for days on which there is no longer a prepaid meter."""
    facts, fresh = part.sheet["purchase"], Part(previous=part, first=part.first, last=part.last, rate_rows=",")
    fixed = [kept for days in purchase.fixed_days for run in standing.days if (kept := days & run)]
    if purchase.kwh and not standing.covers(purchase.day):
        reason = text(
            "On {day} the contract no longer has a prepaid meter. Mend the contract, or correct this invoice to zero.",
            day=purchase.day,
        )
        raise Parked("prepaid_overlap", reason)
    if not purchase.kwh and not fixed:
        fresh.sheet = sheets.emptied(part.sheet) | {"purchase": facts | {"fixed": []}}
        return fresh
    quote = quoting.priced(law, supply, purchase.contract, purchase.day, facts["kwh"], fixed, facts["annual"])
    fresh.sheet, fresh.rate_rows = quote.sheet | {"from": part.sheet["from"]}, quote.rate_rows
    return fresh
