"""Forecast invoices: one for each month of a billing period but its last."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from billing.invoices import documents, issue_dates, loading, one_off, periods, rater, sheets
from billing.invoices.confirming import Confirmed
from billing.invoices.explain.working import unit_text
from billing.invoices.models import Document
from billing.payments.ahead import expected
from billing.payments.ahead.models import Forecast, Plan
from billing.rating import stated
from billing.rating.inputs import Law, Supply
from billing.rating.lines import Line, Price
from billing.rating.plausibility import IMPLAUSIBLE_POWER, UNUSUAL_FROM_KWH, UNUSUAL_TIMES
from common import dating, doubts
from common.findings import Finding, Parked
from common.periods import Period, add_months
from common.text import Refusal, Text, joined, text
from common.work import OUTAGES, batched
from customers.models import Contract

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Proposal:
    line: Line
    kwh: int
    warnings: tuple[Finding, ...] = ()

    @property
    def net(self) -> Decimal:
        return self.line.net

    @property
    def fingerprint(self) -> str:
        return sheets.digest(self.line.dump())


def agree(contract: Contract, since: date, estimate: dict[str, int], user: str = "", *, trend: bool = False) -> Plan:
    eras = periods.eras_of([contract.pk])[contract.pk]
    if not any(era.billing_months > 1 and not era.prepaid for era in eras):
        raise Refusal(text("Forecasts are only for billing periods longer than a month."))
    first_month = contract.start.replace(day=1)
    dating.not_before(text("The first month"), since, text("the contract's first month"), first_month)
    if since > add_months(max(timezone.localdate(), contract.start), 11):
        doubts.ask(text("Forecasts would begin only in {month}. Check the year.", month=f"{since:%Y-%m}"))
    if estimate and (unusual := _unusual(contract, sum(estimate.values()))):
        doubts.ask(unusual)
    values = {"since": since, "estimate": estimate, "trend": trend, "changed_at": timezone.now(), "changed_by": user}
    return Plan.objects.update_or_create(contract=contract, defaults=values)[0]


def _unusual(contract: Contract, monthly_kwh: int) -> Text | None:
    """Holds a customer's estimate against the contract's last invoice."""
    latest = contract.parts.filter(next=None).order_by("-first").first()
    if latest is None or not latest.sheet["lines"]:
        return None
    usual = round(latest.sheet["kwh"] / Period.through(latest.first, latest.last).months())
    low, high = sorted((usual, monthly_kwh))
    if high < UNUSUAL_FROM_KWH or high <= UNUSUAL_TIMES * low:
        return None
    return text(
        "The estimate is {kwh} kWh a month, where the last invoice had about {usual} kWh.", kwh=monthly_kwh, usual=usual
    )


def stop(contract: Contract) -> None:
    """Forecasts that are already issued are still deducted."""
    Plan.objects.filter(contract=contract).delete()


def due(month: date) -> Iterator[int]:
    """The ids of the contracts that still want this month's forecast."""
    done = Forecast.objects.filter(month=month, cancelled=False).values("contract")
    running = Contract.objects.filter(Q(end=None) | Q(end__gte=add_months(month, 1)), forecast_plan__since__lte=month)
    for batch in batched(list(running.exclude(pk__in=done).values_list("pk", flat=True)), 2000):
        contracts, eras = Contract.objects.in_bulk(batch), periods.eras_of(batch)
        yield from (pk for pk in batch if days_to_forecast(contracts[pk], eras[pk], month))


def days_to_forecast(contract: Contract, eras: Sequence[periods.Era], month: date) -> Period | None:
    """Also for a month after a period that is not billed yet, so that the clerk is told of it."""
    days = periods.unbilled(contract, eras)
    if days is None or (length := periods.length(days, eras)) == 1:
        return None
    if month == periods.due_month(contract, days, length) or month >= days.last.replace(day=1):
        return None
    return Period.month_of(month) & days or None


def preview(ids: Sequence[int], month: date) -> dict[Contract, Proposal | Finding]:
    related = ("customer", "payer", "point", "forecast_plan")
    contracts = list(Contract.objects.filter(pk__in=ids, forecast_plan__since__lte=month).select_related(*related))
    if not contracts:
        return {}
    # Of earlier days only the import would be loaded, and a prosumer's past use also needs the export.
    years = 2 if any(each.forecast_plan.trend for each in contracts) else 1
    first = add_months(min(month, *(each.first_unbilled for each in contracts)), -12 * years)
    supplies = loading.supplies(contracts, Period(first, add_months(month, 1)))
    law, confirmed = loading.law_for(supplies.values()), Confirmed(contracts)
    found = {each: rater.guarded(each, _propose, law, confirmed, each, supplies[each.pk], month) for each in contracts}
    return {contract: result for contract, result in found.items() if result}


def _propose(law: Law, confirmed: Confirmed, contract: Contract, supply: Supply, month: date) -> Proposal | None:
    days, unbilled = days_to_forecast(contract, supply.terms, month), periods.unbilled(contract, supply.terms)
    if days is None or unbilled is None:
        return None
    if (ends := periods.due_month(contract, unbilled, periods.length(unbilled, supply.terms))) < month:
        reason = text(
            "Its period from {day} belongs to {month}. Bill that month first.",
            day=unbilled.start,
            month=f"{ends:%Y-%m}",
        )
        raise Parked(rater.BEHIND, reason)
    read_year = Period(add_months(unbilled.start, -12), unbilled.start)
    plan = contract.forecast_plan
    use = expected.of(law, supply, days, plan.estimate, read_year, trend=plan.trend)
    rating = stated.forecast(law, supply, days, use.kwh, use.annual)
    confirmed.require(contract, rating)
    if (net := sum((line.net for line in rating.lines), Decimal(0))) <= 0:
        raise Parked("forecast_empty", text("The amount is zero, so there is nothing to settle."))
    line = Line(
        charge="forecast",
        days=days,
        quantity=Decimal(1),
        unit="item",
        price=Price(net, "item"),
        formula=text("the sum of the tariff's charges on the expected use"),
        inputs=(use.working, *map(_arithmetic, rating.lines)),
        detail=text("{kwh} kWh", kwh=rating.kwh),
        evidence={"kwh": use.kwh, "lines": [each.dump() for each in rating.lines]},
    )
    return Proposal(line, rating.kwh, tuple(each for each in rating.warnings if each.code != IMPLAUSIBLE_POWER))


def _arithmetic(line: Line) -> Text:
    return text(
        "{name}: {quantity} {unit} × {price} zł = {net} zł.",
        name=sheets.name_of(line.dump()),
        quantity=line.quantity,
        unit=unit_text(line.unit),
        price=line.price.value,
        net=line.net,
    )


@transaction.atomic
def issue(
    ids: Sequence[int], month: date, issue_date: date, user: str = "", *, seen: Mapping[int, str] | None = None
) -> dict[Contract, Document | Text]:
    """Each contract's invoice, or why it has none. `seen` holds the fingerprints of what the clerk reviewed."""
    operator = documents.locked_operator()
    documents.check_not_far_ahead(issue_date)
    if issue_date < add_months(month, -12):
        raise Refusal(text("Invoices for {month} cannot be dated {day}.", month=f"{month:%Y-%m}", day=issue_date))
    issue_dates.check(operator.number_pattern, issue_date)
    done = set(
        Forecast.objects.filter(contract__in=ids, month=month, cancelled=False).values_list("contract", flat=True)
    )
    issue_dates.check_deadline(issue_date, issue_dates.buyers_of([pk for pk in ids if pk not in done]))
    results: dict[Contract, Document | Text] = {}
    for contract, result in preview([pk for pk in ids if pk not in done], month).items():
        if isinstance(result, Finding):
            results[contract] = result.reason
        elif seen is not None and seen.get(contract.pk) != result.fingerprint:
            results[contract] = text("Its data changed after it was reviewed, so it was not issued. Review it again.")
        else:
            # The page has shown them beside each forecast.
            for warning in () if doubts.on_screen() else result.warnings:
                doubts.ask(joined([contract.number, warning.reason], ": "))
            try:
                results[contract] = _invoice(contract, result.line, month, issue_date, user)
            except Refusal as refusal:
                results[contract] = refusal.reasons[0]
            except OUTAGES:
                raise
            except Exception as error:
                log.exception("contract %s: issuing the forecast failed", contract.number)
                results[contract] = rater.failure(error).reason
    return results


def _invoice(contract: Contract, line: Line, month: date, issue_date: date, user: str) -> Document:
    begins = text("the first day of contract {contract}", contract=contract.number)
    dating.not_before(issue_dates.WHAT, issue_date, begins, contract.start)
    with doubts.unheard():
        return _numbered(contract, line, month, issue_date, user)


def _numbered(contract: Contract, line: Line, month: date, issue_date: date, user: str) -> Document:
    """Its issue date has been checked for the whole batch."""
    return one_off.issue(
        contract.customer,
        [line.dump()],
        subject=f"prognoza opłat za {month:%m.%Y}, do rozliczenia po odczycie",
        issue_date=issue_date,
        contract=contract,
        payer=contract.payer,
        content={"forecast": {"contract": contract.pk, "month": month.isoformat()}},
        user=user,
    )
