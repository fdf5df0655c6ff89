"""What a contract and its meter data say about the days of a fee."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Q

from common import power
from common.periods import DAY, Period
from common.text import Refusal, text
from customers.metering import series, stored
from customers.metering.estimates.comparable import Compared, Evidence
from customers.metering.estimates.request import Request
from customers.metering.registers import Registers
from customers.models import Contract, Terms

_ENERGY = "active_import"
# The reserve meter is left out: what went past one meter may have gone past both.
_BASES = ("last_year", "previous", "next")


def terms_on(contract: Contract, day: date) -> Terms:
    terms = contract.terms.current().filter(start__lte=day).select_related("tariff").last()
    if terms is None or day not in contract.days:
        raise Refusal(text("Contract {number} is not in force on {day}.", number=contract.number, day=day))
    return terms


def terms_within(contract: Contract, days: Period) -> list[Terms]:
    later = contract.terms.current().filter(start__gt=days.start, start__lt=days.stop)
    return [terms_on(contract, days.start), *later]


def most_kw(contract: Contract, terms: Iterable[Terms]) -> Decimal:
    contracted = max(kw for each in terms for kw in each.powers or [each.contracted_kw])
    return power.limit(contract.point.connection_kw, contracted)


class Comparison:
    """The use in a period comparable with days of a proven offence, from this contract's own real meter data."""

    def __init__(self, contract: Contract, proven: Period) -> None:
        point, days = contract.point_id, contract.days
        own = Period(days.start - DAY, days.stop)
        read = [each for each in stored.readings([point])[point] if not each.meter.reserve and each.day in own]
        months = stored.profile_months(Q(point=point, channel=_ENERGY, month__gte=days.start))[point]
        whole = {key: slots for key, slots in months.items() if Period.month_of(key[1]).last in days}
        self._evidence = Evidence(Registers(read, [contract.start]), Registers(), series.Profile(whole))
        self._proven = proven

    def use(self, days: Period, zones: list[str]) -> Compared | None:
        found = (
            self._evidence.compare(_ENERGY, zones, days, Request(days=self._proven, basis=basis)) for basis in _BASES
        )
        return next(filter(None, found), None)
