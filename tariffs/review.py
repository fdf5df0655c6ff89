"""Gaps and likely slips in a tariff, and how it differs from the one before. None of these forbids using it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product
from typing import Any

from common.findings import Finding
from common.numbers import price, rounded
from common.periods import DAY, Period, add_months
from common.text import Text, text
from tariffs import feeslips, groups
from tariffs.spec import ALL_DAY, Band, Rate, Tariff
from tariffs.wording import CHARGES, UNITS, label

# What tariffs have charged since 2006, with a wide margin: zł per kWh, per kW and month, and per month.
_USUAL = {
    ("network_variable", "kWh"): ("0.005", "2.5"),
    ("system", "kWh"): ("0.001", "0.3"),
    ("quality", "kWh"): ("0.001", "0.3"),
    ("energy", "kWh"): ("0.03", "4"),
    ("network_fixed", "kW/month"): ("0.1", "100"),
    ("network_fixed", "month"): ("0.3", "200"),
    ("transitional", "kW/month"): ("0.01", "20"),
    ("transitional", "month"): ("0.01", "20"),
    ("subscription", "month"): ("0.05", "500"),
}
_BASE_UNIT = {"MWh": "kWh", "MW/month": "kW/month"}
_ZONED = ("network_variable", "system", "quality", "energy")
JUMP_PCT = 50
_LONGEST_MONTHS = 36


@dataclass(frozen=True)
class Change:
    label: Text
    old: Rate | None
    new: Rate | None

    @property
    def jumps(self) -> bool:
        return self.pct is not None and abs(self.pct) >= JUMP_PCT

    @property
    def same(self) -> bool:
        return bool(self.old and self.new and (self.old.rate, self.old.per) == (self.new.rate, self.new.per))

    @property
    def pct(self) -> Decimal | None:
        old, new = (in_base_unit(rate) if rate else None for rate in (self.old, self.new))
        return rounded((new - old) * 100 / old, 1) if old and new is not None else None


def in_base_unit(rate: Rate) -> Decimal | None:
    return rate.rate / 1000 if rate.rate is not None and rate.per in _BASE_UNIT else rate.rate


def remarks(tariff: Tariff, before: Tariff | None = None) -> list[Finding]:
    found = [*_gaps(tariff), *_slips(tariff)]
    if before:
        found += _against(tariff, before)
    return found


def oversights(tariff: Tariff) -> Iterator[Finding]:
    """What is probably overlooked outside the rates."""
    if tariff.bonuses.wage is None and any(each.amount is None for each in tariff.bonuses.standards_at()):
        yield Finding("wage_missing", text("The average wage is not entered. Bonuses for poor service need it."))
    if tariff.valid_to >= add_months(tariff.valid_from, _LONGEST_MONTHS):
        reason = text(
            "The tariff runs to {last}, which is more than three years. Check the year.", last=tariff.valid_to
        )
        yield Finding("validity_unlikely", reason)


def brought_in(tariff: Tariff, before: Tariff) -> list[Text]:
    """The gaps and likely slips that an edit has added to a tariff."""
    known = {str(each.reason) for each in (*remarks(before), *oversights(before))}
    found = (*remarks(tariff), *oversights(tariff), *_jumps(changes(tariff, before)), *feeslips.jumps(tariff, before))
    return [each.reason for each in found if str(each.reason) not in known]


def changes(tariff: Tariff, before: Tariff) -> list[Change]:
    """Each group's rates side by side. Of an old rate that changed in the year, the last one counts."""

    def cells(each: Tariff) -> dict[str, tuple[Text, Rate]]:
        found = {}
        for code, group in each.groups.items():
            for charge in CHARGES:
                for rate in sorted(each.rows(code, charge), key=lambda rate: rate.start or date.min):
                    # A row shared by several areas is compared area by area, since next year it may be split.
                    for area in rate.area or group.areas or each.areas or [""]:
                        alone = {"groups": (code,), "area": (area,), "start": None, "end": None}
                        name = label(rate.model_copy(update=alone))
                        found[str(name)] = (name, rate)
        return found

    old, new = cells(before), cells(tariff)
    return [
        Change(name, old[key][1] if key in old else None, new[key][1] if key in new else None)
        for key, (name, _) in (new | old).items()
    ]


def _slips(tariff: Tariff) -> Iterator[Finding]:
    for rate in tariff.rates:
        value = in_base_unit(rate)
        if rate.rate is None or value is None:
            yield Finding("rate_unreadable", text("{rate}: the figure is unreadable.", rate=label(rate)))
            continue
        usual = _USUAL.get((rate.charge, _BASE_UNIT.get(rate.per, rate.per)))
        if usual is None or not value:
            continue
        low, high = map(Decimal, usual)
        if low <= value <= high:
            continue
        if (
            rate.per != "month"
            and low <= (value * 1000 if rate.per in _BASE_UNIT else value / 1000) <= high
            and (value < low or value > high * 25)
        ):
            cause = text("it would fit the other unit (kilo or mega)")
        else:
            cause = text("that is far from any usual rate")
        reason = text(
            "{rate}: {value} {unit}; {cause}.",
            rate=label(rate),
            value=price(rate.rate),
            unit=UNITS[rate.per],
            cause=cause,
        )
        yield Finding("rate_unlikely", reason)


def _jumps(compared: list[Change]) -> Iterator[Finding]:
    for change in compared:
        if change.pct and change.jumps:
            yield Finding("rate_jump", text("{rate}: changes by {pct}%.", rate=change.label, pct=change.pct))


def _against(tariff: Tariff, before: Tariff) -> Iterator[Finding]:
    if tariff.valid_from > before.valid_to + DAY:
        reason = text("No tariff covers {first} to {last}.", first=before.valid_to + DAY, last=tariff.valid_from - DAY)
        yield Finding("days_uncovered", reason)
    for code in sorted(before.groups.keys() - tariff.groups.keys()):
        yield Finding("group_dropped", text("Group {group} is gone; its contracts need another.", group=code))
    compared = changes(tariff, before)
    yield from _jumps(compared)
    yield from feeslips.jumps(tariff, before)
    if compared and all(change.same for change in compared):
        yield Finding("rates_unchanged", text("Every rate is the same as in {tariff}.", tariff=before.id))
    old_price = before.rules.reference_price
    if old_price is not None and tariff.rules.reference_price == old_price:
        yield Finding("reference_unchanged", text("C_rk is the same as in {tariff}.", tariff=before.id))
    if before.bonuses.wage is not None and tariff.bonuses.wage == before.bonuses.wage:
        yield Finding("wage_unchanged", text("The average wage is the same as in {tariff}.", tariff=before.id))


def _gaps(tariff: Tariff) -> Iterator[Finding]:
    charges = dict.fromkeys(rate.charge for rate in tariff.rates)
    for code, group in tariff.groups.items():
        if groups.borrows_rates(tariff, code) or (group.schedule and group.schedule not in tariff.schedules):
            continue
        for charge in charges:
            rows = tariff.rows(code, charge)
            exempt = charge in ("energy", "sale_fixed") or (
                charge == "subscription" and groups.metering(tariff, code) == "hours"
            )
            if (rows or not exempt) and (gap := next(_unpriced(tariff, code, charge, rows), None)) is not None:
                yield Finding("rate_gap", text("{rate}: no rate.", rate=label(gap)))


def _unpriced(tariff: Tariff, code: str, charge: str, rows: tuple[Rate, ...]) -> Iterator[Rate]:
    """Each kind of customer and day that no row matches, trying only what the rows tell apart."""
    group = tariff.groups[code]

    def values(name: str, options: Any) -> list[Any]:
        return list(options) if any(getattr(row, name) not in (None, ()) for row in rows) else [None]

    edges = [day for row in rows for day in (row.start, row.end and row.end + DAY) if day]
    months = tariff.validity.by_month() if any(row.months for row in rows) else [tariff.validity]
    days = [part.start for month in months for part in Period.split(month, edges)]
    limits = {
        edge for row in rows if row.annual_kwh for edge in row.annual_kwh.model_dump().values() if edge is not None
    }
    for area, voltage, phases, period, use, utilisation, flat, day in product(
        values("area", group.areas or tariff.areas or {area for row in rows for area in row.area}),
        values("voltage", [group.voltage] if group.voltage else {row.voltage for row in rows if row.voltage}),
        values("phases", (1, 3)),
        values("billing_months", group.billing_months or {each for row in rows for each in row.billing_months}),
        values("annual_kwh", sorted({max(int(edge) + step, 0) for edge in limits for step in (-1, 0, 1)})),
        values("utilisation", ("low", "high")),
        values("flat_capacity", (True, False)),
        days,
    ):
        fitting = [
            row
            for row in rows
            if (not row.area or area in row.area)
            and row.in_force(day)
            and row.voltage in (None, voltage)
            and row.phases in (None, phases)
            and (not row.billing_months or period in row.billing_months)
            and (row.annual_kwh is None or row.annual_kwh.holds(use))
            and row.utilisation in (None, utilisation)
            and row.flat_capacity in (None, flat)
        ]
        own = next((tariff.schedules[row.schedule] for row in fitting if row.schedule in tariff.schedules), None)
        zones = own.names if own else tariff.zones(code) if charge in _ZONED else [""]
        for zone in zones:
            if not any(row.zone in (None, zone) for row in fitting):
                yield Rate.model_construct(
                    charge=charge,
                    per="kWh",
                    groups=(code,),
                    area=(area,) if area else (),
                    zone=None if zone == ALL_DAY else zone,
                    start=day if len(days) > 1 else None,
                    voltage=voltage,
                    phases=phases,
                    billing_months=(period,) if period else (),
                    annual_kwh=None if use is None else Band.model_validate({"from": use, "to": use}),
                    utilisation=utilisation,
                    flat_capacity=flat,
                )
