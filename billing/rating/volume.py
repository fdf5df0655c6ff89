"""Charges on energy."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.rating.case import Case
from billing.rating.energy import AGREED, ByZone, running_whole
from billing.rating.lines import CHARGES, Line, Price, grouped, measure, product, reach, shared_price, sum_of
from billing.rating.segments import Segment
from billing.rating.sources import profile_gap, split_hours
from common.findings import Parked
from common.numbers import trimmed
from common.periods import Period, add_months
from common.text import Text, text
from tariffs.spec import ALL_DAY, ClauseKey
from tariffs.zones import Zoning


@dataclass(frozen=True, slots=True)
class Portion:
    segment: Segment
    zone: str | None
    kwh: int
    price: Price
    pct: Decimal = Decimal(100)
    why: tuple[Text, ...] = ()


def energy_lines(charge: str, clause: ClauseKey, portions: Iterable[Portion]) -> Iterator[Line]:
    """Days with the same zone and price share one line."""
    for alike in grouped(((each.zone, each.price.key), each) for each in portions):
        # Empty portions go only now, so that zones keep the schedule's order when a period opens with a day off.
        if not (group := [each for each in alike if each.kwh]):
            continue
        first, price = group[0], shared_price([each.price for each in group])
        inputs, addends = [], []
        for same in grouped((each.pct, each) for each in group):
            days = reach(each.segment.days for each in same)
            kwh = sum(each.kwh for each in same)
            inputs.append(text("Energy from {first} to {last}: {kwh} kWh.", first=days.start, last=days.last, kwh=kwh))
            addends.append(measure(kwh, "kWh"))
            if same[0].pct != 100:
                addends[-1] = product(addends[-1], trimmed(same[0].pct / 100))
                inputs.append(text("With the industrial relief, {pct}% of it is charged.", pct=trimmed(same[0].pct)))
        worked = price.worked_quantity(sum_of(addends) if len(addends) > 1 else addends[0])
        as_metered = price.per == "kWh" and all(each.pct == 100 for each in group)
        yield Line(
            charge=charge,
            zone=first.zone,
            days=reach(each.segment.days for each in group),
            quantity=price.quantity(sum(each.kwh * each.pct for each in group) / Decimal(100)),
            unit=price.per,
            price=price,
            formula=text("energy × rate"),
            worked=None if as_metered else worked,
            inputs=(*inputs, *first.why),
            clause=first.segment.clause(clause, *_special_clauses(first.segment)),
        )


def _special_clauses(segment: Segment) -> Iterator[ClauseKey]:
    terms = segment.terms
    cases: dict[ClauseKey, object] = {
        "unmetered": segment.metering != "meter" and not segment.siren,
        "siren": segment.siren,
        "losses": terms.loss_active_pct,
        "prosumer": terms.prosumer,
        "storage": terms.storage,
        "cluster": terms.cluster_share_pct,
    }
    return (key for key, applies in cases.items() if applies)


def network_variable(case: Case) -> Iterator[Line]:
    portions = []
    for segment, consumed in case.energy.whole("network").items():
        store = case.storage if segment.terms.storage else None
        kept = store.kept[segment] if store else {}
        for zone in consumed or kept:
            if price := case.prices.variable(segment, zone):
                if system := case.prices.rate(segment, "system", zone):
                    price = price.plus(system)
                kwh = consumed.get(zone, 0) + kept.get(zone, 0)
                portions.append(Portion(segment, zone, kwh, price, why=(store.working,) if store else ()))
    return energy_lines("network_variable", "network_variable", portions)


def energy(case: Case) -> Iterator[Line]:
    portions = []
    for segment in case.segments:
        if not segment.sale:
            continue
        # Storage buys all that it takes, whatever it returns.
        for zone, kwh in case.energy.whole("drawn" if segment.terms.storage else "consumed")[segment].items():
            if price := case.prices.rate(segment, "energy", zone):
                portions.append(Portion(segment, zone, kwh, price))
            else:
                reason = text("The contract includes the sale of energy, but its tariff has no price for it.")
                case.journal.warn("sale_without_price", reason)
    return energy_lines("energy", "energy", portions)


def quality(case: Case) -> Iterator[Line]:
    own = {segment: case.prices.quality_zoning(segment) for segment in case.segments}
    for segment, schedule in own.items():
        if schedule and segment.zoning:
            _require_distinct_registers(case, segment, schedule, segment.zoning)

    def zoning(segment: Segment) -> Zoning | None:
        by_zone = segment.tariff.rules.levies_by_zone or case.prices.has_zoned_rows(segment, "quality")
        return own[segment] or (segment.zoning if by_zone or not segment.terms.generator else None)

    portions = []
    for segment, zones in _as_declared(case, "quality", case.energy.whole("quality", zoning)).items():
        apart = own[segment] or segment.tariff.rules.levies_by_zone or case.prices.has_zoned_rows(segment, "quality")
        for zone, kwh in _lumped(zones, apart=bool(apart)):
            if price := case.prices.rate(segment, "quality", zone):
                portions.append(Portion(segment, zone, kwh, price))
    return energy_lines("quality", "quality", portions)


def _require_distinct_registers(case: Case, segment: Segment, own: Zoning, of_group: Zoning) -> None:
    """One register cannot count the different hours that two schedules give to a zone of the same name."""
    channel, days = case.energy.consumed_channel(segment), segment.days
    if channel is None or channel == AGREED or case.sources.from_profile(channel, days):
        return
    ours, theirs = own.schedule.names, of_group.schedule.names
    for zone in set(ours) & set(theirs):
        if ((own.index(days) == ours.index(zone)) != (of_group.index(days) == theirs.index(zone))).any():
            raise profile_gap(case.supply, channel, case.period)


def _as_declared(case: Case, charge: str, metered: ByZone) -> ByZone:
    """A declared month is spread by days, and shared among zones as the metered energy is."""
    if not case.supply.declared_kwh:
        return metered
    exact = {}
    for segment, zones in metered.items():
        if (kwh := declared(case, charge, segment)) is not None:
            weights = zones if any(zones.values()) else dict.fromkeys(zones or [ALL_DAY], 1)
            exact[segment] = {zone: kwh * weight / sum(weights.values()) for zone, weight in weights.items()}
    return metered | running_whole(exact)


def declared(
    case: Case, charge: str, segment: Segment, count: Callable[[Period], int] = lambda days: days.days
) -> Fraction | None:
    """The segment's share of what was declared for its month, by the days that `count` counts."""
    month, months = Period.month_of(segment.days.start), case.supply.declared_kwh
    if (charge, month.start) in months:
        case.journal.note(text("{charge}: the energy is as the customer declared.", charge=CHARGES[charge]))
        return Fraction(months[charge, month.start]) * count(segment.days) / (count(month & case.supply.days) or 1)
    if (charge, add_months(month.start, -1)) in months:
        reason = text(
            "{charge}: energy was declared for the month before, but not for this one.", charge=CHARGES[charge]
        )
        case.journal.warn("declaration_missing", reason)
    return None


def _lumped(zones: dict[str, int], *, apart: bool) -> list[tuple[str | None, int]]:
    return list(zones.items()) if apart or not zones else [(None, sum(zones.values()))]


def _levy(case: Case, charge: ClauseKey) -> Iterator[Line]:
    portions = []
    for segment, zones in _as_declared(case, charge, case.energy.whole("levies")).items():
        if zones and (price := case.prices.national(charge, segment.days.start, "MWh")):
            pct = Decimal(100) if segment.terms.relief_pct is None else segment.terms.relief_pct
            for zone, kwh in _lumped(zones, apart=segment.tariff.rules.levies_by_zone):
                portions.append(Portion(segment, zone, kwh, price, pct))
    return energy_lines(charge, charge, portions)


def oze(case: Case) -> Iterator[Line]:
    return _levy(case, "oze")


def cogeneration(case: Case) -> Iterator[Line]:
    return _levy(case, "cogeneration")


def direct_line(case: Case) -> Iterator[Line]:
    """Half the variable rate, plus the quality rate."""
    if not case.sources.expected("direct_line"):
        return iter(())
    exact = {segment: _direct_energy(case, segment) for segment in case.segments}
    portions = []
    for segment, zones in running_whole(exact).items():
        for name, kwh in zones.items():
            zone, _, quality_zone = name.partition("\n")
            variable = case.prices.variable(segment, zone)
            if variable is None:
                raise Parked("rate_missing", text("A direct line needs a variable network rate in the tariff."))
            price = variable.times(Fraction(1, 2), text("A direct line pays half of that, plus the quality rate."))
            if quality_rate := case.prices.rate(segment, "quality", quality_zone or zone):
                price = price.plus(quality_rate)
            portions.append(Portion(segment, zone, kwh, price))
    return energy_lines("direct_line", "direct_line", portions)


def _direct_energy(case: Case, segment: Segment) -> dict[str, Fraction]:
    """By the group's zone and, after a line break, by the quality rate's own zone if it has one."""
    days, own = segment.days, case.prices.quality_zoning(segment)
    if own is None:
        return case.sources.by_zone("direct_line", days, segment.zoning)
    if segment.zoning is None:
        return {f"{ALL_DAY}\n{zone}": kwh for zone, kwh in case.sources.by_zone("direct_line", days, own).items()}
    hourly, index = case.sources.hourly("direct_line", days), segment.zoning.index(days)
    return {
        f"{zone}\n{quality_zone}": kwh
        for place, zone in enumerate(segment.zoning.schedule.names)
        for quality_zone, kwh in split_hours(hourly * (index == place), days, own).items()
    }
