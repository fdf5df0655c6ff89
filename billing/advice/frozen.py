"""One day's rates and national figures, made valid on every day, so that a past load can be priced at them."""

from dataclasses import replace
from datetime import date
from typing import Any

from billing.rating.inputs import Law, Supply
from common.findings import Parked
from common.periods import DAY, YEARS, Period
from common.text import text
from tariffs.national import KINDS, Figure, National
from tariffs.spec import Tariff

_ALWAYS = Period(date(YEARS.start, 1, 1), date(YEARS.stop, 1, 1))


def pricing_day(law: Law, code: str, today: date) -> date:
    """Today, or else the last day before it that has both a tariff and national figures."""
    days = {today, *(edge - DAY for edge in law.edges(code) if date.min < edge <= today)}
    for day in sorted(days, reverse=True):
        if any(day in tariff.validity for tariff in law.succession(code)) and not law.national.missing(day):
            return day
    law.tariff_on(code, today)
    raise Parked("national_figure_missing", text("National figures are missing for {day}.", day=today))


def law_of(law: Law, day: date) -> Law:
    # A tariff keeps the reference price of its approval, so that figure alone stays dated.
    approvals = (law.national.find("reference_price", _approved(tariff)) for tariff in law.tariffs.values())
    figures: list[Figure] = [figure for figure in approvals if figure]
    for kind in KINDS.keys() - {"reference_price"}:
        if figure := law.national.find(kind, day):
            figures.append(replace(figure, first=_ALWAYS.start, last=None))
    national = National(figures)
    # No price changes any more, so no month is to be cut in two.
    national.edges = frozenset()
    return Law([_tariff_of(tariff, day) for tariff in law.tariffs.values()], national)


def supply_of(law: Law, supply: Supply, day: date) -> Supply:
    """The contract, and those that bear on it, under the tariffs that they have moved to by that day."""

    def moved(code: str) -> str:
        return next((tariff.id for tariff in reversed(law.succession(code)) if tariff.valid_from <= day), code)

    others: dict[str, Any] = {
        name: tuple(supply_of(law, each, day) for each in getattr(supply, name))
        for name in ("merged", "summed", "siblings")
    }
    return replace(supply, terms=tuple(replace(terms, tariff=moved(terms.tariff)) for terms in supply.terms), **others)


def _approved(tariff: Tariff) -> date:
    return tariff.approved_on or tariff.valid_from


def _tariff_of(tariff: Tariff, day: date) -> Tariff:
    """Seasonal rates keep their months."""
    rates = tuple(
        rate.model_copy(update={"start": None, "end": None}) if rate.start or rate.end else rate
        for rate in tariff.rates
        if (rate.start or day) <= day <= (rate.end or day)
    )
    content: dict[str, Any] = {name: getattr(tariff, name) for name in Tariff.model_fields}
    content.update(
        valid_from=_ALWAYS.start, valid_to=_ALWAYS.last, approved_on=_approved(tariff), replaces=None, rates=rates
    )
    return Tariff(**content)
