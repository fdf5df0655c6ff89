"""A group's rates and the price of energy, C, for someone who need not have a contract."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

from billing.rating.fees.base import Amount, Positive, Request, given
from billing.rating.inputs import Law, Supply, Terms
from billing.rating.journal import Journal
from billing.rating.lines import Price
from billing.rating.prices import Prices
from billing.rating.segments import Segment, cut
from common.calendar import day_type
from common.findings import Parked
from common.numbers import price, whole
from common.periods import Period
from common.text import Refusal, Text, joined, text
from tariffs.feespec import EnergyPrice
from tariffs.national import National
from tariffs.spec import ALL_DAY, Schedule, Tariff, Voltage


class Priced(Request):
    """What picks a rate. `price_per_mwh`, if given, is taken as C."""

    price_per_mwh: Positive | None = None
    group: str | None = None
    area: str = ""
    voltage: Voltage | None = None
    annual_kwh: Amount = Decimal(0)
    utilisation: Literal["low", "high"] = "low"


@contextmanager
def refusing() -> Iterator[None]:
    """What would park a contract refuses a one-off calculation."""
    try:
        yield
    except Parked as parked:
        raise Refusal(parked.finding.reason) from None


class GroupRates(Prices):
    """The rates of periodic billing, picked by what a request states rather than by meter data."""

    def __init__(
        self,
        tariff: Tariff,
        national: National,
        request: Priced,
        period: Period,
        *,
        group: str,
        kw: Decimal,
        phases: int | None = None,
        others: Iterable[Tariff] = (),
    ) -> None:
        law = Law([*others, tariff], national)
        if request.area and tariff.areas and request.area not in tariff.areas:
            raise Refusal(
                text(
                    "Tariff {tariff} has no area “{area}”. It has: {known}.",
                    tariff=tariff.id,
                    area=request.area,
                    known=joined(tariff.areas),
                )
            )
        first = tariff
        while period.start < first.valid_from and (earlier := law.tariffs.get(first.replaces or "")):
            first = earlier
        terms = Terms(
            start=period.start,
            tariff=first.id,
            group=group,
            contracted_kw=kw,
            area=request.area,
            voltage=request.voltage,
            phases=phases,
        )
        supply = Supply(ppe="", days=period, terms=(terms,))
        self.segments = cut(law, supply, period)
        self._request = request
        super().__init__(law, supply, period, self.segments[-1], Journal())

    @cached_property
    def annual_kwh(self) -> int:
        return whole(self._request.annual_kwh)

    @cached_property
    def _utilisation(self) -> tuple[str, Text]:
        low = self._request.utilisation == "low"
        return self._request.utilisation, text("low utilisation") if low else text("high utilisation")

    def mean(self, segment: Segment, charge: str, schedule: Schedule | None) -> Price | None:
        """A rate that may differ by zone, weighted by the zones' hours."""
        hours = zone_hours(schedule, segment.days)
        found = {zone: rate for zone in hours if (rate := self.rate(segment, charge, zone))}
        if len({rate.key for rate in found.values()}) <= 1:
            return next(iter(found.values()), None)
        weighted = sum(per_mwh(rate) * hours[zone] for zone, rate in found.items()) / Fraction(hours.total())
        origins = [origin for rate in found.values() for origin in rate.origin]
        return Price(price(weighted), "MWh", (*origins, text("The zones' rates are weighted by their hours.")))


def per_mwh(rate: Price) -> Fraction:
    return Fraction(rate.value) * (1000 if rate.per == "kWh" else 1)


def schedule_of(segment: Segment) -> Schedule | None:
    return segment.zoning.schedule if segment.zoning else None


def zone_hours(schedule: Schedule | None, days: Period) -> Counter[str]:
    if schedule is None:
        return Counter({ALL_DAY: 24 * days.days})
    hours = Counter(zone for day in days for zone in schedule.day(day.month, day_type(day)))
    return Counter({zone: hours[zone] for zone in schedule.names if hours[zone]})


def energy_price(
    tariff: Tariff, source: EnergyPrice, request: Priced, national: National, day: date, zone: str | None = None
) -> Price:
    """C on a day, in zł/MWh."""
    if request.price_per_mwh is not None:
        value = price(request.price_per_mwh)
        return Price(value, "MWh", (text("Price of energy as entered: {value} zł/MWh.", value=value),))
    if source == "reference":
        return reference_price(national, day)
    group = given(request.group, text("the tariff group, whose price of energy applies"))
    with refusing():
        rates = GroupRates(tariff, national, request, Period.through(day, day), group=group, kw=Decimal(0))
        if zone:
            check_zones(tariff, group, [zone])
        return group_price(rates, rates.segments[0], zone)


def reference_price(national: National, day: date) -> Price:
    figure = national.find("reference_price", day)
    if figure is None:
        reason = text("No reference price is entered for {day}. Add it to the national figures, or give it.", day=day)
        raise Refusal(reason)
    value = price(figure.value)
    origin = [text("Reference price on {day}: {value} zł/MWh ({source}).", day=day, value=value, source=figure.source)]
    if not figure.confirmed:
        origin.append(text("This reference price is not confirmed."))
    return Price(value, "MWh", tuple(origin))


def group_price(rates: GroupRates, segment: Segment, zone: str | None) -> Price:
    found = rates.rate(segment, "energy", zone) if zone else rates.mean(segment, "energy", schedule_of(segment))
    if found is None:
        name = text("Price of energy")
        raise Refusal(text("Tariff {tariff} has no figure for: {name}.", tariff=segment.tariff.id, name=name))
    return Price(price(per_mwh(found)), "MWh", found.origin)


def check_zones(tariff: Tariff, group: str, zones: Iterable[str]) -> None:
    known = tariff.zones(group)
    for zone in zones:
        if zone not in known:
            raise Refusal(
                text(
                    "Group {group} has no zone “{zone}”. It has: {known}.", group=group, zone=zone, known=joined(known)
                )
            )
