"""Charges for illegal consumption: a multiple of the rates on energy and on power."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from billing.rating.fees.base import Amount, Count, Positive, given
from billing.rating.fees.ceilings import Offence, ceiling
from billing.rating.fees.group_rates import (
    GroupRates,
    refusing,
)
from billing.rating.fees.illegal_fees import IllegalFees, Works, illegal_fees
from billing.rating.fees.illegal_month import Month, shared
from billing.rating.lines import Line
from common.numbers import whole
from common.periods import Period, add_months
from common.text import Refusal, Text, joined, text
from tariffs import groups
from tariffs.national import National
from tariffs.spec import Day, Tariff

MOST_MONTHS = 240
# The tariffs leave limitation to the Civil Code. Its article 118 gives a business's claims three years,
# which since this day run on to the end of a calendar year.
LIMITATION_YEARS = 3
_TO_THE_YEARS_END = date(2018, 7, 9)


class IllegalUse(Offence):
    """A lump, unless a proven period is given: `start` with `end` or `months`.

    For a lump, `kwh` lowers the ceiling. For a proven period, `kwh` (spread by days) or `monthly_kwh` (one figure for
    each calendar month) is the use of a comparable period. `zone_kwh` gives the zones' shares, and the total if
    nothing else does; without it, zones share the energy by their hours.
    """

    # Installed power without a contract; otherwise the contracted power.
    kw: Positive
    kwh: Amount | None = None
    zone_kwh: dict[str, Amount] = {}
    start: Day | None = Field(default=None, validation_alias="from")
    end: Day | None = Field(default=None, validation_alias="to")
    months: Annotated[Count, Field(le=MOST_MONTHS)] | None = None
    monthly_kwh: Annotated[tuple[Amount, ...], Field(max_length=MOST_MONTHS)] = ()
    fees: Works = ()

    @property
    def stated_kwh(self) -> Decimal | None:
        return sum(self.zone_kwh.values(), Decimal(0)) if self.kwh is None and self.zone_kwh else self.kwh


def illegal_consumption(
    tariff: Tariff, request: IllegalUse, national: National, day: date, others: Iterable[Tariff] = ()
) -> list[Line]:
    """Energy and power for one month, or for each month of a proven period, then the fees that the request lists.

    `day` is the day of the finding. `others` are the operator's other tariffs, for a proven period that reaches
    beyond this one. Raises `Refusal` on input that makes no sense.
    """
    proven = _proven_period(request, day)
    group = _group(tariff, request, lump=proven is None)
    phases = request.phases and (1 if request.phases == 1 else 3)
    with refusing():
        period = proven or Period.through(day, day)
        rates = GroupRates(tariff, national, request, period, group=group, kw=request.kw, phases=phases, others=others)
        use, why = _proven_use(request, proven) if proven else _lump(tariff, request, period)
        lines = []
        for month, kwh in use.items():
            segments = [each for each in rates.segments if each.days.start in month]
            charges = Month(rates, request, national, segments, proven=proven is not None)
            lines += [*charges.energy(kwh, request.zone_kwh, why), *charges.power()]
    if request.fees:
        stated = {name: getattr(request, name) for name in IllegalFees.model_fields}
        stated["group"] = request.group or group
        lines += illegal_fees(tariff, IllegalFees(**stated), national, day)
    return lines


def time_barred(request: IllegalUse, day: date, claimed_on: date) -> Text | None:
    """A caution if the proven period begins too long before the claim. `day` is the day of the finding."""
    proven, earliest = _proven_period(request, day), add_months(claimed_on, -12 * LIMITATION_YEARS)
    if claimed_on >= _TO_THE_YEARS_END:
        earliest = date(earliest.year, 1, 1)
    if proven is None or proven.start >= earliest:
        return None
    return text(
        "The proven period begins on {first}, but a claim for the days before {earliest} is probably time-barred. "
        "The tariff charges only for days that are not.",
        first=proven.start,
        earliest=earliest,
    )


def _proven_period(request: IllegalUse, day: date) -> Period | None:
    months = request.months or len(request.monthly_kwh)
    if not (request.start or request.end or months):
        return None
    if request.offence == "no_contract":
        raise Refusal(text("Consumption without a contract is charged as a lump, not for a proven period."))
    if request.end is None and months:
        start = request.start or day
        return Period(start, add_months(start.replace(day=1), months))
    missing = text("the first and the last day of the proven period")
    period = Period.through(given(request.start, missing), given(request.end, missing))
    if not period:
        raise Refusal(text("The last day is before the first."))
    if months and months != len(period.by_month()):
        raise _wrong_months(period)
    return period


def _wrong_months(period: Period) -> Refusal:
    return Refusal(text("The proven period has {months} calendar month(s).", months=len(period.by_month())))


def _group(tariff: Tariff, request: IllegalUse, *, lump: bool) -> str:
    code = request.group
    if request.offence != "no_contract":
        code = given(code, text("the tariff group"))
    elif code in tariff.groups and (own := tariff.groups[code].voltage) and request.voltage not in (None, own):
        raise Refusal(text("Group {group} is not for supply at {voltage}.", group=code, voltage=request.voltage or ""))
    single = request.offence == "no_contract" or (lump and tariff.illegal.lump_single_zone)
    if code and (not single or code not in tariff.groups or not tariff.groups[code].schedule):
        return code
    if code and tariff.groups[code].household:
        homes = [name for name, each in tariff.groups.items() if each.household and not each.schedule]
        if homes:
            return homes[0]
    voltage = request.voltage or (groups.usual_voltage(tariff, code) if code else "nN")
    found = groups.single_zone_group(tariff, voltage=voltage, kw=request.kw, fuse_a=request.fuse_a, area=request.area)
    if found is None:
        reason = text(
            "Tariff {tariff} has no single-zone group for {kw} kW at {voltage}. Name the group.",
            tariff=tariff.id,
            kw=request.kw,
            voltage=voltage,
        )
        raise Refusal(reason)
    return found


def _lump(tariff: Tariff, request: IllegalUse, period: Period) -> tuple[dict[Period, int], Text]:
    most, working = ceiling(tariff.illegal, request)
    if request.stated_kwh is None:
        return {period: most}, working
    kwh = whole(request.stated_kwh)
    if kwh > most:
        raise Refusal(text("{kwh} kWh is above what the tariff allows.", kwh=kwh), working)
    return {period: kwh}, joined([working, text("Charged: {kwh} kWh.", kwh=kwh)], " ")


def _proven_use(request: IllegalUse, period: Period) -> tuple[dict[Period, int], Text]:
    months = period.by_month()
    if request.monthly_kwh:
        if request.kwh is not None:
            raise Refusal(text("Give the energy as a total or month by month, not both."))
        if len(request.monthly_kwh) != len(months):
            raise _wrong_months(period)
        use = dict(zip(months, map(whole, request.monthly_kwh), strict=True))
    else:
        kwh = whole(given(request.stated_kwh, text("the use in a comparable period")))
        use = shared(kwh, {month: month.days for month in months})
    return use, text(
        "Proven period {first} – {last}; use in a comparable period: {kwh} kWh.",
        first=period.start,
        last=period.last,
        kwh=sum(use.values()),
    )
