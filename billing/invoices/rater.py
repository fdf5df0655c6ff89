"""Rates a batch of stored contracts for a month. Drafting, issuing and trials all come through here."""

import hashlib
import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from billing.invoices import loading, periods, sheets
from billing.invoices.models import Operator
from billing.rating import engine
from billing.rating.inputs import Law, Supply
from billing.rating.lines import Rating
from common.findings import Finding, Parked
from common.periods import Period
from common.text import text
from customers.models import Contract

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rated:
    rating: Rating
    sheet: sheets.Sheet
    parties: dict[str, Any]
    payment_days: int

    @property
    def fingerprint(self) -> str:
        content = json.dumps([self.sheet, self.parties, self.payment_days], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()


def rate_month(contracts: Sequence[Contract], month: date) -> dict[int, Rated | Finding | None]:
    """By contract id: its invoice, or why it is parked, or None if no period of it ends in the month."""
    if not contracts:
        return {}
    days = Period(min(month, *(each.first_unbilled for each in contracts)), Period.month_of(month).stop)
    supplies = loading.supplies(contracts, days)
    law, operator = loading.law_for(supplies.values()), Operator.objects.first()
    return {
        contract.pk: guarded(contract, _rate_one, law, operator, contract, supplies[contract.pk], month)
        for contract in contracts
    }


def guarded(contract: Contract, work: Callable[..., Any], *args: Any) -> Any:
    """The result of `work`, or the finding that parks this one contract."""
    try:
        return work(*args)
    except Parked as parked:
        return parked.finding
    except Exception as error:
        log.exception("Rating contract %s failed", contract.number)
        return Finding("internal_error", text("The program failed on this contract: {cause}", cause=repr(error)[:200]))


def _rate_one(law: Law, operator: Operator | None, contract: Contract, supply: Supply, month: date) -> Rated | None:
    if not periods.is_due(contract, supply.terms_on(contract.first_unbilled).billing_months, month):
        return None
    if operator is None:
        raise Parked("operator_incomplete", text("The operator's own details are not entered."))
    read = (
        each.day for each in supply.registers.readings if each.register == "active_import" and not each.meter.reserve
    )
    rating = engine.rate(law, supply, periods.ending_in(contract, month, read))
    own_term = (contract.payer or contract.customer).payment_days
    return Rated(
        rating,
        sheets.sheet(contract, supply, rating),
        sheets.parties(operator, contract),
        operator.payment_days if own_term is None else own_term,
    )
