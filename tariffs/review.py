"""Gaps and likely slips in a tariff, and how it differs from the one before. None of these forbids using it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product
from typing import Any

from common.findings import Finding
from common.numbers import price, rounded
from common.periods import DAY, Period
from common.text import Text, joined, text
from tariffs import groups
from tariffs.spec import Rate, Tariff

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


@dataclass(frozen=True)
class Change:
    label: Text
    old: Rate | None
    new: Rate | None

    @property
    def pct(self) -> Decimal | None:
        old, new = (in_base_unit(rate) if rate else None for rate in (self.old, self.new))
        return rounded((new - old) * 100 / old, 1) if old and new is not None else None


def in_base_unit(rate: Rate) -> Decimal | None:
    return rate.rate / 1000 if rate.rate is not None and rate.per in _BASE_UNIT else rate.rate


def selectors(rate: Rate, without: tuple[str, ...] = ()) -> list[str]:
    """A rate's selectors as the tariff file spells them."""
    content = rate.model_dump(by_alias=True, exclude_defaults=True)
    skipped = ("charge", "rate", "per", "unreadable", "printed", "clause", "note", *without)
    return [_spelt(name, value) for name, value in content.items() if name not in skipped]


def _spelt(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return " ".join([name, *(f"{edge} {figure:f}" for edge, figure in value.items())])
    written = ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
    return written if name in ("groups", "area", "zone", "voltage") else f"{name} {written}"


def label(rate: Rate) -> Text:
    return joined([rate.charge, *selectors(rate)], " · ")


def remarks(tariff: Tariff, before: Tariff | None = None) -> list[Finding]:
    found = [*_gaps(tariff), *_slips(tariff)]
    if before:
        found += _against(tariff, before)
    return found


def changes(tariff: Tariff, before: Tariff) -> list[Change]:
    """Each group's rates side by side. Of an old rate that changed in the year, the last one counts."""

    def cells(each: Tariff) -> dict[tuple[str, ...], Rate]:
        return {
            (code, rate.charge, area, *selectors(rate, ("groups", "area", "from", "to"))): rate
            for code in each.groups
            for rate in sorted(each.rates, key=lambda rate: rate.start or date.min)
            if not rate.groups or code in rate.groups
            for area in rate.area or [""]
        }

    old, new = cells(before), cells(tariff)
    return [Change(joined(filter(None, key), " · "), old.get(key), new.get(key)) for key in new | old]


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
            "{rate}: {value} zł/{per}; {cause}.", rate=label(rate), value=price(rate.rate), per=rate.per, cause=cause
        )
        yield Finding("rate_unlikely", reason)


def _against(tariff: Tariff, before: Tariff) -> Iterator[Finding]:
    if tariff.valid_from > before.valid_to + DAY:
        reason = text("No tariff covers {first} to {last}.", first=before.valid_to + DAY, last=tariff.valid_from - DAY)
        yield Finding("days_uncovered", reason)
    for code in before.groups.keys() - tariff.groups.keys():
        yield Finding("group_dropped", text("Group {group} is gone; its contracts need another.", group=code))
    compared = changes(tariff, before)
    for change in compared:
        if change.pct is not None and abs(change.pct) >= JUMP_PCT:
            yield Finding("rate_jump", text("{rate}: changes by {pct}%.", rate=change.label, pct=change.pct))
    if compared and all(change.pct == 0 for change in compared):
        yield Finding("rates_unchanged", text("Every rate is the same as in {tariff}.", tariff=before.id))
    old_price = before.rules.reference_price
    if old_price is not None and tariff.rules.reference_price == old_price:
        yield Finding("reference_unchanged", text("C_rk is the same as in {tariff}.", tariff=before.id))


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
                where = joined([charge, code, *gap], " · ")
                yield Finding("rate_gap", text("{rate}: no rate.", rate=where))


def _unpriced(tariff: Tariff, code: str, charge: str, rows: tuple[Rate, ...]) -> Iterator[list[str]]:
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
                named = {"phases": phases, "billing_months": period, "annual_kwh": use, "utilisation": utilisation}
                named |= {"flat_capacity": flat, "from": day if len(days) > 1 else None}
                plain = [each for each in (area, voltage, zone) if each]
                yield plain + [f"{name} {value}" for name, value in named.items() if value is not None]
