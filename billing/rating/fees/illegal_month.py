"""One month of illegal consumption, priced across any change of rates within it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from billing.rating.fees.ceilings import Offence
from billing.rating.fees.group_rates import GroupRates, check_zones, energy_price, group_price, schedule_of, zone_hours
from billing.rating.lines import Line, Price, grouped, reach
from billing.rating.segments import Segment
from common.numbers import Exact, price, rounded, trimmed, whole
from common.text import Text, joined, text
from tariffs.national import National

K = TypeVar("K")
OFFENCES = {
    "no_contract": text("consumption without a contract"),
    "bypass": text("bypassing the meter"),
    "tampering": text("tampering with the meter"),
}


def shared(kwh: int, weights: Mapping[K, Exact]) -> dict[K, int]:
    """Whole kWh that add up to the total: what is rounded is the running sum."""
    everything, reached, shares = sum(Fraction(weight) for weight in weights.values()), Fraction(), {}
    for key, weight in weights.items():
        before = whole(reached)
        reached += kwh * Fraction(weight) / everything
        shares[key] = whole(reached) - before
    return shares


@dataclass(frozen=True)
class Month:
    rates: GroupRates
    found: Offence
    national: National
    segments: list[Segment]
    proven: bool

    def energy(self, kwh: int, zone_kwh: Mapping[str, Exact], why: Text) -> Iterator[Line]:
        """Energy × the multiple × (variable rate + quality or system rate + C)."""
        lines = []
        for segment, part in shared(kwh, {each: each.days.days for each in self.segments}).items():
            weights: Mapping[str, Exact] = zone_hours(schedule_of(segment), segment.days)
            notes = [why]
            if segment.zoning and any(zone_kwh.values()):
                check_zones(segment.tariff, segment.terms.group, zone_kwh)
                weights = zone_kwh
            elif segment.zoning:
                notes.append(text("The zones share the energy by their hours."))
            for zone, zone_part in shared(part, weights).items():
                parts = self._on_energy(segment, zone)
                line = self._line("illegal_energy", segment, parts, parts[0].per, parts[0].quantity(zone_part), notes)
                lines.append(replace(line, zone=zone if segment.zoning else None))
        return _merged(lines)

    def power(self) -> Iterator[Line]:
        """kW × the multiple × (fixed + transitional rate), for one whole month however few its days."""
        lines, reached, done = [], 0, Fraction()
        days = sum(each.days.days for each in self.segments)
        for segment in self.segments:
            reached += segment.days.days
            share = Fraction(rounded(Fraction(reached, days), segment.tariff.rules.month_digits)) - done
            done += share
            found = [self.rates.rate(segment, "network_fixed")]
            if segment.tariff.rows(segment.priced_group, "transitional"):
                due = self.rates.value("transitional_due", segment.days.start)
                found.append(self.rates.rate(segment, "transitional") if due else None)
            for parts in grouped((rate.per == "month", rate) for rate in found if rate):
                monthly = parts[0].per == "month"
                quantity = share if monthly else parts[0].quantity(Fraction(segment.kw) * share)
                notes = [] if monthly else [text("Power: {kw} kW, for one month.", kw=trimmed(segment.kw))]
                lines.append(self._line("illegal_power", segment, parts, parts[0].per, quantity, notes))
        return _merged(lines)

    def _on_energy(self, segment: Segment, zone: str) -> list[Price]:
        rates, tariff = self.rates, segment.tariff
        if own := rates.quality_zoning(segment):
            quality = rates.mean(segment, "quality", own.schedule)
        else:
            quality = rates.rate(segment, "quality", zone)
        if tariff.illegal.price == "energy_rate" and self.found.price_per_mwh is None:
            c = group_price(rates, segment, zone)
        else:
            c = energy_price(tariff, "reference", self.found, self.national, segment.days.start)
        return list(filter(None, [rates.variable(segment, zone), rates.rate(segment, "system", zone), quality, c]))

    def _line(
        self, charge: str, segment: Segment, parts: list[Price], unit: str, quantity: Exact, notes: list[Text]
    ) -> Line:
        rules, offence = segment.tariff.illegal, self.found.offence
        times = trimmed(rules.no_contract_times if offence == "no_contract" else rules.contract_times)
        summed = reduce(Price.plus, parts)
        addends = joined([Price(price(0), unit).plus(part).value for part in parts], " + ")
        return Line(
            charge=charge,
            days=segment.days,
            quantity=trimmed(quantity),
            unit=unit.replace("/", "×"),
            price=Price(price(Fraction(summed.value) * Fraction(times)), summed.per, summed.origin),
            formula=text("Unit price: {times} × ({rates}) zł", times=times, rates=addends),
            inputs=tuple(notes),
            clause=rules.proven_clause if self.proven else getattr(rules, f"{offence}_clause"),
            detail=joined([OFFENCES[offence], f"{segment.days.start:%m.%Y}"]) if self.proven else OFFENCES[offence],
        )


def _merged(lines: list[Line]) -> Iterator[Line]:
    """Days with the same zone and price share one line."""
    for same in grouped(((line.zone, line.price.key), line) for line in lines):
        quantity = trimmed(sum(line.quantity for line in same))
        yield replace(same[0], days=reach(line.days for line in same), quantity=quantity)
