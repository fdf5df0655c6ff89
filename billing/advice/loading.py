"""A stored contract as a year to advise on."""

from dataclasses import replace
from datetime import date

from billing.advice import year
from billing.invoices import loading
from billing.rating.inputs import Law, Supply
from common.periods import DAY, Period, add_months
from customers.models import Contract
from tariffs import store


def year_of(contract: Contract, today: date) -> year.Year:
    """Raises `Parked` where there is nothing to advise from."""
    chain = _unbroken(contract)
    rows = contract.terms.current().select_related("tariff").order_by("start")
    bare = Supply(ppe=contract.point.ppe, days=contract.days, terms=tuple(map(loading.plain_terms, rows)))
    ends = year.searched(loading.law_for([bare]), bare, today)
    loaded = loading.supplies(chain, Period(add_months(ends.start, -year.MONTHS), ends.stop))
    parts = [loaded[each.pk] for each in chain]
    supply = replace(
        parts[-1],
        days=Period(chain[0].start, contract.days.stop),
        terms=tuple(terms for part in parts for terms in part.terms),
        excused=tuple(hours for part in parts for hours in part.excused),
        insecure=tuple(hours for part in parts for hours in part.insecure),
        declared_kwh={key: kwh for part in parts for key, kwh in part.declared_kwh.items()},
    )
    everyone = (supply, *supply.merged, *supply.summed, *supply.siblings)
    codes = {terms.tariff for each in everyone for terms in each.terms}
    return year.Year(Law(store.active(codes), store.national()), supply, max(today, contract.start))


def _unbroken(contract: Contract) -> list[Contract]:
    """With the same customer's contracts at this point that lead up to it. Another occupant's load is not theirs."""
    chain = [contract]
    earlier = contract.point.contracts.filter(customer=contract.customer, start__lt=contract.start)
    for each in earlier.select_related("point").order_by("-start"):
        if each.end == chain[0].start - DAY:
            chain.insert(0, each)
    return chain
