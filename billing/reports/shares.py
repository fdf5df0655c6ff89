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
from billing.rating.lines import reach
from billing.reports.models import QUANTITY_DIGITS, Heading
from common.numbers import Exact, whole
from common.periods import Period
from customers.models import Terms
from tariffs.models import Rate

Kind = Heading.Kind
UNIT = 10**QUANTITY_DIGITS
MEASURES = DRAWN, FED, FED_UNKNOWN, POINTS, POWER = "drawn", "fed", "fed_unknown", "points", "power"
# A tariff's charges for a run of days. Any other belongs to the month of its last day, and to no group: so a bonus
# counts alike on whichever document it is settled, and a forecast is taken back exactly where it was put.
PERIODIC = frozenset(
    {"energy", "sale_fixed", "network_fixed", "reduction_surcharge", "network_variable", "quality", "transitional"}
    | {"subscription", "oze", "cogeneration", "capacity", "direct_line", "overrun"}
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
    everything, reached, given, parts = sum(Fraction(each) for each in weights), Fraction(), 0, []
    for weight in weights:
        reached += Fraction(weight)
        parts.append(whole(total * reached / everything) - given)
        given += parts[-1]
    return parts


def _of_part(part: Part, base: Key, *, with_vat: bool) -> Iterator[tuple[Key, int, int]]:
    sheet = part.sheet
    if not sheet["lines"] and not sheet.get("stretches"):
        return
    stretches = list(map(_stretch, sheet.get("stretches", ()))) or _looked_up(part)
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
    if part.contract_id and part.sheet.get("stretches"):
        return [(each.days, each) for each in stretches]
    return [
        (piece, Stretch(piece, each.terms, each.kw))
        for days in _collected(part)
        for piece, each in _pieces(days, stretches)
    ]


def _collected(part: Part) -> list[Period]:
    return [Period.through(*map(date.fromisoformat, pair)) for pair in part.sheet.get("purchase", {}).get("fixed", ())]


def _of_line(line: dict[str, Any], stretches: list[Stretch], base: Key) -> Iterator[tuple[Key, int, int]]:
    charge, days, unit = line["charge"], _days(line), _KILO.get(line["unit"], line["unit"])
    quantity = whole(Decimal(line["quantity"]), UNIT * (1000 if line["unit"] in _KILO else 1))
    if charge == "forecast":
        quantity, unit = 0, ""
    evidence = line.get("evidence") or {}
    band = evidence.get("band") if charge == "capacity" else None
    base = base._replace(zone=f"flat_{band}" if band else line["zone"] or "")
    last = Period.through(days.last, days.last)
    pieces = _pieces(days, stretches) if charge in PERIODIC else [(last, Stretch(last))]
    weights = _weights(pieces, unit)
    if charge == "capacity" and len(pieces) > 1 and (classed := evidence.get("days")):
        weights = [sum(kwh for day, kwh, *_ in classed if date.fromisoformat(day) in piece) for piece, _ in pieces]
        weights = weights if any(weights) else _weights(pieces, unit)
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


def _looked_up(part: Part) -> list[Stretch]:
    """A prepaid purchase takes the terms that were known at its issue, and the tariffs whose rates it used."""
    days = _days(part.sheet)
    if "purchase" not in part.sheet:
        return [Stretch(days)]
    days, then = reach([days, *_collected(part)]), part.document.issued_at
    contract = part.document.content["purchase"]["contract"]
    known = Terms.objects.filter(contract=contract, recorded_at__lte=then).exclude(superseded_at__lte=then)
    eras = list(known.select_related("tariff").order_by("start"))
    if not eras:
        return [Stretch(days)]
    # One that is issued anew repeats the lines of an earlier part, which names their rates.
    while part.rate_rows == "," and part.previous:
        part = part.previous
    rates = Rate.objects.filter(pk__in=[row for row in part.rate_rows.split(",") if row])
    tariffs = sorted(set(rates.values_list("tariff__valid_from", "tariff__code")))
    found = []
    for month in days.by_month():
        for piece in month.split([*(each.start for each in eras), *(start for start, _ in tariffs)]):
            terms = next((each for each in reversed(eras) if each.start <= piece.start), eras[0])
            code = next((code for start, code in reversed(tariffs) if start <= piece.start), terms.tariff.code)
            kw = terms.powers[piece.start.month - 1] if terms.powers else terms.contracted_kw
            found.append(Stretch(piece, (code, terms.area, terms.group), kw))
    return found
