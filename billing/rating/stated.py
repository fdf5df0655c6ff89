"""Rating energy that is stated instead of measured: a forecast, or a purchase for a prepaid meter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from billing.rating import capacity, engine, monthly, plausibility, volume
from billing.rating.case import Case
from billing.rating.energy import AGREED, Energy, Recipe
from billing.rating.inputs import Law, Supply
from billing.rating.lines import CHARGES, Line, Rating
from billing.rating.segments import Segment
from common.findings import Parked
from common.numbers import trimmed
from common.periods import Period
from common.text import Text, joined, text
from tariffs.spec import ALL_DAY
from tariffs.wording import zone_name
from tariffs.zone_names import Spelling
from tariffs.zones import Zoning

_ON_ENERGY = (volume.energy, volume.network_variable, volume.quality, volume.oze, volume.cogeneration)
_ON_TIME = (
    monthly.sale_fixed,
    monthly.network_fixed,
    monthly.reduction_surcharge,
    monthly.transitional,
    monthly.subscription,
    capacity.capacity,
)


@dataclass(frozen=True, slots=True)
class AnnualUse:
    """What sets the bands, since the year that ends with the rated days has not been read yet."""

    year: Period
    kwh: int


def zones_of(segment: Segment) -> list[str]:
    return list(segment.zoning.schedule.names) if segment.zoning else [ALL_DAY]


class _StatedEnergy(Energy):
    """Spread evenly over the period's days."""

    def __init__(self, case: Case, kwh: Mapping[str, int]) -> None:
        super().__init__(case.supply, case.segments, case.sources, case.prices, case.journal)
        self._kwh, self._days = kwh, case.period.days

    def consumed_channel(self, segment: Segment) -> str:
        return AGREED

    def exact(self, segment: Segment, recipe: Recipe, zoning: Zoning | None) -> dict[str, Fraction]:
        share, zones = Fraction(segment.days.days, self._days), zones_of(segment)
        if zoning is None:
            return {ALL_DAY: sum(self._kwh.values()) * share}
        if zoning != segment.zoning:
            raise _needs_meter(text("a quality rate with zones of its own"))
        # An estimate may have been given under an earlier tariff, which spelt the zones otherwise.
        spelling = Spelling(zones)
        kwh = {spelling(zone): each for zone, each in self._kwh.items()}
        if kwh and sorted(map(spelling, self._kwh)) != sorted(zones):
            reason = text("The energy must be given for these zones: {zones}.", zones=joined(map(zone_name, zones)))
            raise Parked("zone_unknown", reason)
        return {zone: kwh.get(zone, 0) * share for zone in zones}


def forecast(law: Law, supply: Supply, days: Period, kwh: Mapping[str, int], annual: AnnualUse) -> Rating:
    """Overrun, reactive energy and a direct line are left to the reading."""
    case = _case(law, supply, days, kwh, annual)
    lines = _lines(case, (*_ON_ENERGY, *_ON_TIME))
    plausibility.check_terms(case)
    plausibility.check_mean_power(case, sum(kwh.values()))
    return _rating(case, lines, sum(kwh.values()))


def purchase(
    law: Law, supply: Supply, day: Period, kwh: Mapping[str, int], fixed: Sequence[Period], annual: AnnualUse
) -> Rating:
    """The charges on `kwh` at the rates of `day`, and the charges on time for the days in `fixed`."""
    case = _case(law, supply, day, kwh, annual)
    lines = []
    if any(kwh.values()):
        _require_all_known_ahead(case)
        lines += _lines(case, _ON_ENERGY)
        plausibility.check_terms(case)
    for days in fixed:
        earlier = _case(law, supply, days, {}, annual)
        lines += _lines(earlier, _ON_TIME)
        case.journal.rate_rows |= earlier.journal.rate_rows
    return _rating(case, lines, sum(kwh.values()))


def _case(law: Law, supply: Supply, period: Period, kwh: Mapping[str, int], annual: AnnualUse) -> Case:
    case = Case(law, replace(supply, declared_kwh={}), period)
    for terms in (segment.terms for segment in case.segments):
        if terms.storage or terms.generator or terms.cluster_share_pct is not None:
            raise _needs_meter(text("storage, a generator or an energy cluster"))
    case.prices.take_annual_use(annual.year, annual.kwh)
    case.energy = _StatedEnergy(case, kwh)
    return case


def _require_all_known_ahead(case: Case) -> None:
    """No invoice follows a purchase, so a charge that is left out here would never be billed."""
    (segment,) = case.segments
    terms, rows = segment.terms, segment.tariff.rows(segment.priced_group, "network_variable")
    has_capacity_fee = case.prices.figure("capacity_peak_start", segment.days.start)
    for applies, what in (
        (segment.metering != "meter", text("a group without a meter")),
        (segment.checks_overrun, text("the check of contracted power")),
        (segment.reactive != "none", text("reactive energy")),
        (terms.prosumer, text("a prosumer's hourly balance")),
        (terms.loss_active_pct, text("added or subtracted losses")),
        (any(row.utilisation for row in rows), text("rates that depend on utilisation")),
        (has_capacity_fee and not case.prices.flat_capacity(segment), text("the capacity fee on peak hours")),
    ):
        if applies:
            raise _needs_meter(what)


def _needs_meter(what: Text) -> Parked:
    reason = text(
        "The contract's terms include what cannot be billed before a reading: {what}. "
        "Change the terms, or bill this contract from its readings.",
        what=what,
    )
    return Parked("needs_meter_data", reason)


def _lines(case: Case, charges: Sequence[Callable[[Case], Iterator[Line]]]) -> list[Line]:
    return [line for charge in charges for line in charge(case)]


def _rating(case: Case, lines: list[Line], kwh: int) -> Rating:
    last, order = case.segments[-1], list(CHARGES)
    return Rating(
        period=case.period,
        lines=tuple(sorted(lines, key=lambda line: order.index(line.charge))),
        vat_rate=trimmed(case.prices.value("vat", case.period.last)),
        vat_rounding=last.tariff.rules.vat_rounding,
        kwh=kwh,
        voltage=last.voltage,
        terms=tuple(engine.terms_of(case)),
        readings=(),
        notes=(),
        history=(),
        warnings=tuple(case.journal.warnings),
        rate_rows=frozenset(case.journal.rate_rows),
        figure_rows=frozenset(case.journal.figure_rows),
        tariff_breaks=last.tariff.bonuses.own_breaks(),
    )
