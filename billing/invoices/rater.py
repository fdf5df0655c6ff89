"""Rates a batch of stored contracts for a month. Drafting, issuing and trials all come through here."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

from billing.invoices import loading, periods, sheets
from billing.invoices.confirming import Confirmed
from billing.invoices.models import Extra, Operator
from billing.invoices.signals import draft_rated, invoiced_ahead
from billing.rating import engine
from billing.rating.inputs import Law, Supply
from billing.rating.lines import Rating
from common.findings import Finding, Parked
from common.periods import Period
from common.text import Refusal, Text, joined, text
from common.work import OUTAGES
from customers.models import Contract, Customer

log = logging.getLogger(__name__)

BEHIND = "earlier_period_unbilled"
UNFIT = "einvoice_invalid"
NEGATIVE = "invoice_negative"
# Given a contract, its period, and whether no other follows: the lines that deduct its forecasts. May raise `Parked`.
Deduct: TypeAlias = Callable[[Contract, Period, bool], list[dict[str, Any]]]


@dataclass(frozen=True)
class Rated:
    rating: Rating
    sheet: sheets.Sheet
    parties: dict[str, Any]
    payment_days: int
    # The extras outside VAT, as a document's `settlement` lists them.
    settlement: list[dict[str, Any]] = field(default_factory=list)
    joint: bool = False

    @property
    def fingerprint(self) -> str:
        """Of all that would be printed. What is absent adds nothing, so that drafts stored earlier still match."""
        optional = filter(None, (self.settlement, self.joint))
        return sheets.digest([self.sheet, self.parties, self.payment_days, *optional])


@dataclass(frozen=True)
class _Batch:
    law: Law
    operator: Operator | None
    month: date
    deduct: Deduct
    confirmed: Confirmed
    breaks: Mapping[int, sheets.Breaks]


def rate_month(contracts: Sequence[Contract], month: date) -> dict[int, Rated | Finding | None]:
    """By contract id: its invoice, or why it is parked, or None if no period of it ends in the month."""
    if not contracts:
        return {}
    days = Period(min(month, *(each.first_unbilled for each in contracts)), Period.month_of(month).stop)
    supplies = loading.supplies(contracts, days)
    law, operator = loading.law_for(supplies.values()), Operator.objects.first()
    extras = defaultdict(list)
    for extra in Extra.objects.filter(contract__in=contracts, document=None):
        extras[extra.contract_id].append(extra)
    batch = _Batch(law, operator, month, deductions(contracts), Confirmed(contracts), sheets.agreed_breaks(contracts))
    return {
        each.pk: guarded(each, _rate_one, batch, each, supplies[each.pk], extras[each.pk], run=month)
        for each in contracts
    }


def deductions(contracts: Sequence[Contract]) -> Deduct:
    answers: list[Any] = [answer for _, answer in invoiced_ahead.send(None, contracts=contracts)]
    return lambda contract, period, closing: [line for each in answers for line in each(contract, period, closing)]


def guarded(contract: Contract, work: Callable[..., Any], *args: Any, run: date | None = None) -> Any:
    """The result of `work`, or the finding that parks this one contract."""
    try:
        return work(*args)
    except Parked as parked:
        return parked.finding
    except OUTAGES:
        raise
    except Exception as error:
        log.exception("%scontract %s: rating failed", f"run {run:%Y-%m}, " if run else "", contract.number)
        return failure(error)


def failure(error: Exception) -> Finding:
    return Finding("internal_error", text("The program failed on this contract: {cause}", cause=repr(error)[:200]))


def _rate_one(batch: _Batch, contract: Contract, supply: Supply, extras: list[Extra]) -> Rated | None:
    operator, month = batch.operator, batch.month
    days = periods.unbilled(contract, supply.terms)
    if days is None or (due := periods.due_month(contract, days, periods.length(days, supply.terms))) > month:
        return None
    if not periods.is_due(contract, due, month):
        reason = text(
            "Its period from {day} belongs to {month}. Bill that month first.",
            day=days.start,
            month=f"{due:%Y-%m}",
        )
        raise Parked(BEHIND, reason)
    if operator is None:
        raise Parked("operator_incomplete", text("The operator's own details are not entered."))
    read = (
        each.day for each in supply.registers.readings if each.register == "active_import" and not each.meter.reserve
    )
    rating = engine.rate(batch.law, supply, periods.ending_in(contract, days, month, read))
    batch.confirmed.require(contract, rating)
    sheet = sheets.with_extras(sheets.sheet(contract, rating), (each for each in extras if not each.outside_vat))
    sheet = sheets.with_breaks(sheet, batch.breaks.get(contract.pk))
    sheet["lines"] += batch.deduct(contract, rating.period, rating.period.stop == days.stop)
    parties = sheets.parties(operator, contract)
    try:
        draft_rated.send(None, parties=parties, sheet=sheet)
    except Refusal as refusal:
        raise Parked(UNFIT, refusal.reasons[0]) from None
    settlement = sheets.settlement(each for each in extras if each.outside_vat)
    to_pay_in = payment_days(operator, contract.payer or contract.customer)
    if doubt := negative_total([sheet]):
        rating = replace(rating, warnings=(*rating.warnings, Finding(NEGATIVE, doubt)))
    return Rated(rating, sheet, parties, to_pay_in, settlement, contract.joint_invoice)


def negative_total(billed: Sequence[sheets.Sheet]) -> Text | None:
    """What was invoiced is lowered by a correction (VAT Act, article 106j), so this says how to get one instead."""
    gross = sheets.total(billed).gross
    if gross >= 0:
        return None
    lines = [line for sheet in billed for line in sheet["lines"]]
    said = [text("The total is {gross} zł, and a refund of invoiced amounts belongs on a correction.", gross=gross)]
    if any("forecast" in line for line in lines):
        said.append(text("Correct forecasts to zero until the total is no longer negative."))
    if any("extra" in line and Decimal(line["net"]) < 0 for line in lines):
        said.append(text("Issue the bonus or reduction on its own document, from the contract's page."))
    return joined(said, " ")


def payment_days(operator: Operator, payer: Customer) -> int:
    return operator.payment_days if payer.payment_days is None else payer.payment_days
