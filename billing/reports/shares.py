"""Takes a document apart into what it adds to each heading. The result never changes, as the document never does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from billing.invoices.models import Document, Part
from billing.payments import invoicing
from billing.rating.inputs import Law
from billing.reports.models import QUANTITY_DIGITS, Heading
from common.numbers import Exact, whole
from common.periods import Period
from customers.models import Terms
from tariffs import store

Kind = Heading.Kind
UNIT = 10**QUANTITY_DIGITS
MEASURES = DRAWN, FED, FED_UNKNOWN, POINTS, POWER = "drawn", "fed", "fed_unknown", "points", "power"
# Charges for a run of days. Any other belongs to the month of its last day.
PERIODIC = frozenset(
    {"energy", "sale_fixed", "network_fixed", "reduction_surcharge", "network_variable", "quality", "transitional"}
    | {"subscription", "oze", "cogeneration", "capacity", "direct_line", "overrun", "forecast"}
    | {"reactive_inductive", "reactive_capacitive"}
)
_KILO = {"MWh": "kWh", "Mvarh": "kvarh", "MW": "kW", "MW×month": "kW×month"}


class Key(NamedTuple):
    kind: str
    issued: date
    month: date
    corrective: bool
    vat_rate: str = ""
    tariff: str = ""
    area: str = ""
    group: str = ""
    charge: str = ""
    zone: str = ""
    unit: str = ""


# For each heading, millionths of its unit and grosze.
Shares: TypeAlias = dict[Key, tuple[int, int]]


@dataclass(frozen=True, slots=True)
class Stretch:
    """Days under one tariff, area and group."""

    days: Period
    terms: tuple[str, str, str] = ("", "", "")
    kw: Decimal = Decimal(0)
    kwh: int = 0
    fed_kwh: int | None = 0


def of(document: Document, parts: Sequence[Part]) -> Shares:
    """A correction adds its parts and takes away those that they replace."""
    issued = document.issue_date.replace(day=1)
    corrective = bool(document.corrects_id) or any(part.previous_id for part in parts)
    base = Key(Kind.LINE.value, issued, issued, corrective)
    found: Shares = defaultdict(lambda: (0, 0))
    for part in parts:
        for sign, each in ((1, part), (-1, part.previous)):
            for key, quantity, amount in _of_part(each, base, with_vat=not document.is_note) if each else ():
                found[key] = found[key][0] + sign * quantity, found[key][1] + sign * amount
    for row in document.vat_totals:
        found[base._replace(kind=Kind.VAT.value, vat_rate=row["rate"])] = 0, whole(Decimal(row["vat"]), 100)
    found[base._replace(kind=Kind.OUTSIDE.value)] = 0, whole(invoicing.debt(document) - document.gross, 100)
    return {key: values for key, values in found.items() if any(values)}


def split(total: int, weights: Sequence[Exact]) -> list[int]:
    """In proportion, rounding the running total, so that the parts add up to the whole."""
    if len(weights) == 1:
        return [total]
    everything, reached, given, parts = sum(map(Fraction, weights)), Fraction(), 0, []
    for weight in weights:
        reached += Fraction(weight)
        parts.append(whole(total * reached / everything) - given)
        given += parts[-1]
    return parts


def _of_part(part: Part, base: Key, *, with_vat: bool) -> Iterator[tuple[Key, int, int]]:
    sheet = part.sheet
    if not sheet["lines"] and not sheet.get("stretches"):
        return
    stretches = list(map(_stretch, sheet.get("stretches", ()))) or [_looked_up(part)]
    for line in sheet["lines"]:
        yield from _of_line(line, stretches, base._replace(vat_rate=line["vat_rate"] if with_vat else ""))
    measure = base._replace(kind=Kind.MEASURE.value)
    if sheet["kwh"]:
        pieces = _pieces(_days(sheet), stretches)
        for (days, stretch), kwh in zip(pieces, split(whole(sheet["kwh"]), _weights(pieces, "kWh")), strict=True):
            yield _key(measure, days, stretch, DRAWN, "kWh"), kwh * UNIT, 0
    for days, stretch in _supplied(part, stretches):
        months = days.months()
        yield _key(measure, days, stretch, POINTS, "month"), whole(months, UNIT), 0
        yield _key(measure, days, stretch, POWER, "kW×month"), whole(months * Fraction(stretch.kw), UNIT), 0
        if stretch.fed_kwh is None:
            yield _key(measure, days, stretch, FED_UNKNOWN, "month"), whole(months, UNIT), 0
        elif stretch.fed_kwh:
            yield _key(measure, days, stretch, FED, "kWh"), stretch.fed_kwh * UNIT, 0


def _supplied(part: Part, stretches: list[Stretch]) -> list[tuple[Period, Stretch]]:
    """The days for which the part counts a point. A prepaid purchase counts those whose fixed charge it collects."""
    if part.contract_id and "stretches" in part.sheet:
        return [(each.days, each) for each in stretches]
    fixed = [_days(line) for line in part.sheet["lines"] if line["charge"] == "network_fixed"]
    if not fixed:
        return []
    days = Period(min(each.start for each in fixed), max(each.stop for each in fixed))
    return [(piece, Stretch(piece, each.terms, each.kw)) for piece, each in _pieces(days, stretches)]


def _of_line(line: dict[str, Any], stretches: list[Stretch], base: Key) -> Iterator[tuple[Key, int, int]]:
    charge, days, unit = line["charge"], _days(line), _KILO.get(line["unit"], line["unit"])
    quantity = whole(Decimal(line["quantity"]), UNIT * (1000 if line["unit"] in _KILO else 1))
    if charge == "forecast":
        quantity, unit = 0, ""
    band = (line.get("evidence") or {}).get("band")
    base = base._replace(zone=f"flat_{band}" if band else line["zone"] or "")
    pieces = _pieces(days if charge in PERIODIC else Period.through(days.last, days.last), stretches)
    weights = _weights(pieces, unit)
    step = UNIT if unit == "kWh" and quantity % UNIT == 0 else 1
    quantities, amounts = split(quantity // step, weights), split(whole(Decimal(line["net"]), 100), weights)
    for (piece, stretch), steps, amount in zip(pieces, quantities, amounts, strict=True):
        yield _key(base, piece, stretch, charge, unit), steps * step, amount


def _pieces(days: Period, stretches: list[Stretch]) -> list[tuple[Period, Stretch]]:
    """The days cut by month and stretch. Those outside every stretch go with the nearest."""
    if len(stretches) == 1 and days.start.replace(day=1) == days.last.replace(day=1):
        return [(days, stretches[0])]
    starts = [each.days.start for each in stretches]
    return [
        (piece, next((each for each in reversed(stretches) if each.days.start <= piece.start), stretches[0]))
        for month in days.by_month()
        for piece in month.split(starts)
    ]


def _weights(pieces: list[tuple[Period, Stretch]], unit: str) -> Sequence[Exact]:
    if len(pieces) == 1:
        return [1]
    if unit.endswith("month"):
        return [days.months() for days, _ in pieces]
    used = [Fraction(stretch.kwh * (days & stretch.days).days, stretch.days.days) for days, stretch in pieces]
    return used if unit in ("kWh", "kvarh") and any(used) else [days.days for days, _ in pieces]


def _key(base: Key, days: Period, stretch: Stretch, charge: str, unit: str) -> Key:
    month = days.start.replace(day=1)
    return Key(base.kind, base.issued, month, base.corrective, base.vat_rate, *stretch.terms, charge, base.zone, unit)


def _days(row: dict[str, Any]) -> Period:
    return Period.through(date.fromisoformat(row["from"]), date.fromisoformat(row["to"]))


def _stretch(row: dict[str, Any]) -> Stretch:
    terms = row["tariff"], row["area"], row["group"]
    return Stretch(_days(row), terms, Decimal(row["kw"]), row["kwh"], row["fed_kwh"])


def _looked_up(part: Part) -> Stretch:
    """A sheet that only names its contract takes the terms of its last day, as they were known at its issue."""
    days, number = _days(part.sheet), part.sheet["contract"]
    if not number or not any(line["charge"] in PERIODIC for line in part.sheet["lines"]):
        return Stretch(days)
    then = part.document.issued_at
    known = Terms.objects.filter(contract__number=number, start__lte=days.last, recorded_at__lte=then)
    terms = known.exclude(superseded_at__lte=then).select_related("tariff").order_by("start").last()
    if terms is None:
        return Stretch(days)
    code = terms.tariff.code
    line = Law(store.active([code]), store.national()).succession(code)
    tariff = next((each.id for each in reversed(line) if each.valid_from <= days.last), code)
    kw = terms.powers[days.last.month - 1] if terms.powers else terms.contracted_kw
    return Stretch(days, (tariff, terms.area, terms.group), kw)
