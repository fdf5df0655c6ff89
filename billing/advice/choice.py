"""The groups that a point may choose among, and its year in each."""

import re
from dataclasses import dataclass, replace

from billing.advice.year import Cost, Year
from billing.rating.inputs import Terms
from common.findings import Parked
from common.text import Text, text
from tariffs import groups


@dataclass(frozen=True)
class Groups:
    # The present group comes first, and then the cheapest.
    priced: list[Cost]
    # Groups that the point qualifies for, with what keeps the data from pricing them.
    unpriced: list[tuple[str, Text]]
    closed: list[Text]

    @property
    def best(self) -> Cost:
        return min(self.priced, key=lambda cost: cost.total)


def compare(year: Year) -> Groups:
    priced, unpriced, closed = [], [], {}
    for code in _at_voltage(year):
        if code == year.terms.group:
            continue
        if reason := _not_meant(year, code) or objection(year, code):
            closed[str(reason)] = reason
            continue
        try:
            priced.append(year.cost(terms_in(year, code)))
        except Parked as parked:
            unpriced.append((code, parked.finding.reason))
    return Groups([year.present, *sorted(priced, key=lambda cost: cost.total)], unpriced, list(closed.values()))


def peers(year: Year) -> list[str]:
    """The present group, and those open to this kind of customer at some power."""
    return [code for code in _at_voltage(year) if code == year.terms.group or not _not_meant(year, code)]


def objection(year: Year, code: str) -> Text | None:
    voltage, fuse_a = year.segment(year.terms).voltage, year.supply.fuse_a
    return groups.objection(year.tariff, code, voltage=voltage, kw=year.kw, fuse_a=fuse_a, area=year.terms.area)


def terms_in(year: Year, code: str) -> Terms:
    """The voltage stays, and so does whether energy is bought, or the totals would not compare."""
    terms, now = year.terms, year.segment(year.terms)
    if code == terms.group:
        return terms
    offered = year.tariff.groups[code].billing_months or (terms.billing_months,)
    months = terms.billing_months if terms.billing_months in offered else min(offered)
    return replace(terms, group=code, voltage=now.voltage, sale=now.sale, billing_months=months)


def _at_voltage(year: Year) -> list[str]:
    tariff, voltage = year.tariff, year.segment(year.terms).voltage
    return [
        code
        for code in tariff.groups
        if code == year.terms.group
        or (groups.metering(tariff, code) == "meter" and groups.usual_voltage(tariff, code) == voltage)
    ]


def _not_meant(year: Year, code: str) -> Text | None:
    """Nothing on record says what a customer uses energy for, except the group that it is in."""
    tariff, present = year.tariff, year.terms.group
    if groups.is_binding(tariff, present):
        return text("{group} binds for the whole contract, so no other group is open.", group=present)
    if tariff.groups[code].household != tariff.groups[present].household:
        return text("Household groups and the other groups are not interchangeable.")
    if tariff.groups[code].household or _purpose(code) == _purpose(present):
        return None
    if groups.is_special(tariff, code):
        return text("Special-purpose groups are left out, since the contract shows no such purpose.")
    if groups.is_special(tariff, present) and not groups.borrows_rates(tariff, present):
        return text("{group} is a special-purpose group, so the ordinary groups are left out.", group=present)
    return None


def _purpose(code: str) -> str:
    """Bt21L and Bt23L differ only in their zones."""
    return re.sub(r"\d", "", code)
