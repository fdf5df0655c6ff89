"""The price of a purchase for a prepaid meter. Nothing is stored."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from billing.invoices import documents, loading, sheets
from billing.payments import ledger
from billing.payments.ahead import prepaid
from billing.payments.models import Account
from billing.rating import history, segments, stated, vat
from billing.rating.inputs import Law, Supply
from billing.rating.lines import reach
from common.findings import Finding, Parked
from common.numbers import whole
from common.periods import DAY, Period, add_months
from common.text import Refusal, text
from customers.models import Contract

MOST_KWH = 100_000


@dataclass(frozen=True)
class Quote:
    sheet: sheets.Sheet
    rate_rows: str
    # What the payer has overpaid and has not asked back.
    overpaid: Decimal = ledger.ZERO
    warnings: tuple[Finding, ...] = ()

    @property
    def total(self) -> vat.Total:
        return sheets.total([self.sheet])

    @property
    def credited(self) -> Decimal:
        return min(self.overpaid, self.total.gross)

    @property
    def to_pay(self) -> Decimal:
        return self.total.gross - self.credited

    @property
    def fingerprint(self) -> str:
        return sheets.digest(self.sheet | {"credited": f"{self.credited:f}"})


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except Parked as parked:
        raise Refusal(parked.finding.reason) from None


def priced(
    law: Law,
    supply: Supply,
    contract: Contract,
    day: date,
    kwh: Mapping[str, int],
    fixed: Sequence[Period],
    annual: int,
) -> Quote:
    """The sheet keeps under `purchase` all that is needed to price it again."""
    use = stated.AnnualUse(_year_to(day), annual)
    rating = stated.purchase(law, supply, Period.through(day, day), kwh, fixed, use)
    pairs = [[days.start.isoformat(), days.last.isoformat()] for days in fixed]
    facts = {"day": day.isoformat(), "kwh": dict(kwh), "fixed": pairs, "annual": annual}
    sheet = sheets.with_breaks(sheets.sheet(contract, rating), sheets.agreed_breaks([contract]).get(contract.pk))
    return Quote(sheet | {"purchase": facts}, documents.rate_rows(rating), warnings=rating.warnings)


def _year_to(day: date) -> Period:
    return Period(add_months(day + DAY, -12), day + DAY)


class Till:
    """One contract on one day."""

    def __init__(self, contract: Contract, day: date, standing: prepaid.Standing | None = None) -> None:
        self._contract, self._day, self._standing = contract, day, standing or prepaid.standing(contract)
        if not self._standing.covers(day):
            raise Refusal(text("On {day} the contract has no prepaid meter, or that day is already billed.", day=day))
        self._supply = loading.supplies([contract], Period.month_of(day))[contract.pk]
        self._law = loading.law_for([self._supply])

    @cached_property
    def zones(self) -> list[str]:
        with _refusing():
            return stated.zones_of(segments.cut(self._law, self._supply, Period.through(self._day, self._day))[0])

    @cached_property
    def _annual(self) -> int:
        """What was bought in the year so far, and what was metered on its days without a prepaid meter."""
        year = _year_to(self._day)
        metered = sum(history.metered(self._supply, days)[0] for days in year.gaps(self._standing.days))
        return whole(metered) + sum(each.kwh for each in self._standing.purchases if each.day in year)

    @cached_property
    def _overpaid(self) -> Decimal:
        """A prepaid meter gets no other invoice that could use it up."""
        payer = self._contract.payer or self._contract.customer
        asked_back = Account.objects.filter(customer=payer, refund_asked=True).exists()
        return ledger.ZERO if asked_back else ledger.overpayment(payer)

    def quote(self, kwh: Mapping[str, int], fixed: Sequence[Period] | None = None) -> Quote:
        if fixed is None:
            fixed = self._standing.uncollected(Period.month_of(self._day).stop)
        with _refusing():
            quote = priced(self._law, self._supply, self._contract, self._day, kwh, fixed, self._annual)
        return replace(quote, overpaid=self._overpaid)

    def for_energy(self, kwh: Mapping[str, int]) -> Quote:
        if min(kwh.values(), default=0) < 0 or not 0 < sum(kwh.values()) <= MOST_KWH:
            raise Refusal(text("A purchase is from 1 to {most} kWh.", most=MOST_KWH))
        return self.quote(kwh)

    def for_amount(self, gross: Decimal) -> Quote:
        """The most whole kWh that the amount pays for, after the fixed charges."""
        if len(self.zones) > 1:
            raise Refusal(text("This group has several zones, so give the energy of each instead of an amount."))
        (zone,) = self.zones
        kwh = bisect_right(range(1, MOST_KWH + 2), gross, key=lambda each: self.quote({zone: each}).total.gross)
        if not kwh:
            least = self.quote({zone: 1}).total.gross
            raise Refusal(text("The least that buys energy, with the fixed charges due, is {least} zł.", least=least))
        return self.for_energy({zone: kwh})


def closing(contract: Contract, today: date) -> Quote:
    """The fixed charges that a meter leaves behind, priced as a purchase of nothing on its last day."""
    standing = prepaid.standing(contract)
    if not (left := standing.left_behind(today)):
        raise Refusal(text("No fixed charges are left to collect."))
    days = reach(left)
    quote = Till(contract, days.last, standing).quote({}, left)
    return replace(quote, sheet=quote.sheet | {"from": days.start.isoformat()})
