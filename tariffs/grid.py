"""A tariff's rates in one area as printed tables: a column for each group, a line for each charge and condition."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from common.numbers import price
from common.text import Text, joined
from tariffs import consistency, groups, models, rates, store, wording
from tariffs.editing import changed_meanwhile, editing
from tariffs.spec import Rate, Tariff

# A figure and its unit. None empties the cell.
Entry: TypeAlias = tuple[Decimal, str] | None

_ALWAYS_SHOWN = ("network_fixed", "network_variable", "quality", "subscription")
_BY_ZONE = ("network_variable", "energy")
_NO_FIGURE = {"rate": None, "per": "kWh", "unreadable": False, "printed": "", "clause": "", "note": "", "row": None}


@dataclass(frozen=True)
class Cell:
    key: str
    group: str
    # The stored rate, or in an empty cell the one that a figure would make.
    rate: Rate

    @property
    def filled(self) -> bool:
        return self.rate.row is not None


@dataclass(frozen=True)
class Line:
    charge: Text
    conditions: Text
    # None where the line does not concern the group.
    cells: list[Cell | None]


@dataclass(frozen=True)
class Table:
    groups: list[str]
    lines: list[Line]


def areas(tariff: Tariff) -> list[str]:
    return list(tariff.areas or dict.fromkeys(area for rate in tariff.rates for area in rate.area))


def tables(tariff: Tariff, area: str = "", *, every_charge: bool = False) -> list[Table]:
    """A table for each letter of the groups' codes. Without an area, the rates that are common to all."""
    used = {*_ALWAYS_SHOWN, *(rate.charge for rate in tariff.rates)}
    charges = [charge for charge in wording.CHARGES if every_charge or charge in used]
    families = defaultdict(list)
    for code in _offered(tariff, area):
        families[code[0]].append(code)
    found = [
        Table(codes, [line for charge in charges for line in _lines(tariff, area, codes, charge)])
        for codes in families.values()
    ]
    return [table for table in found if table.lines]


def cells(shown: list[Table]) -> dict[str, Cell]:
    return {cell.key: cell for table in shown for line in table.lines for cell in line.cells if cell}


def _offered(tariff: Tariff, area: str) -> list[str]:
    return [code for code, group in tariff.groups.items() if not area or not group.areas or area in group.areas]


def _shape(rate: Rate) -> Rate:
    """What the rates of one line have in common."""
    return rate.model_copy(update=_NO_FIGURE | {"groups": (), "area": ()})


def _lines(tariff: Tariff, area: str, codes: list[str], charge: str) -> Iterator[Line]:
    applying = {
        code: [
            rate
            for rate in tariff.rows(code, charge)
            if (not area or not rate.area or area in rate.area) and consistency.open_to(tariff, rate, code)
        ]
        for code in codes
    }
    stored = {code: {_shape(rate): rate for rate in applying[code] if area or not rate.area} for code in codes}
    shapes = [shape for code in codes for shape in stored[code]]
    for code in codes:
        zoned = charge in _BY_ZONE and tariff.groups[code].schedule in tariff.schedules
        zones = tariff.zones(code) if zoned else ()
        shapes += [Rate.model_validate({"charge": charge, "zone": zone, "per": "kWh"}) for zone in (None, *zones)]
    shapes = list(dict.fromkeys(shapes))

    def cell(shape: Rate, code: str) -> Cell | None:
        key = hashlib.sha256(f"{code} {shape.model_dump_json()}".encode()).hexdigest()[:12]
        if shape in stored[code]:
            return Cell(key, code, stored[code][shape])
        blank = _blank(tariff, shape, code, area, applying[code])
        taken = any(consistency.can_both_match(tariff, blank, rate) for rate in applying[code])
        return Cell(key, code, blank) if consistency.open_to(tariff, blank, code) and not taken else None

    for shape in sorted(shapes, key=lambda shape: bool(wording.conditions(shape))):
        found = [cell(shape, code) for code in codes]
        if any(found):
            yield Line(wording.CHARGES[charge], joined(wording.conditions(shape)), found)


def _blank(tariff: Tariff, shape: Rate, code: str, area: str, neighbours: list[Rate]) -> Rate:
    units = consistency.UNITS[shape.charge]
    if neighbours and neighbours[0].per in units:
        per: str = neighbours[0].per
    elif "MWh" in units:
        per = "kWh" if groups.usual_voltage(tariff, code) == "nN" else "MWh"
    else:
        per = "month" if tariff.groups[code].household else units[0]
    return shape.model_copy(update={"groups": (code,), "area": (area,) if area else (), "per": per})


def enter(tariff_id: int, area: str, entries: Mapping[str, Entry], *, user: str) -> list[int]:
    """Writes the changed cells, given by their keys. Returns the billed rows that they concern."""
    with editing(tariff_id) as (tariff, content):
        known = cells(tables(content, area, every_charge=True))
        if entries.keys() - known.keys():
            raise changed_meanwhile()
        changes: dict[int | None, dict[str, Entry]] = defaultdict(dict)
        added = []
        for key, entry in entries.items():
            cell = known[key]
            if cell.filled and entry != (cell.rate.rate, cell.rate.per):
                changes[cell.rate.row][cell.group] = entry
            elif entry and not cell.filled:
                added.append(rates.with_figure(cell.rate, *entry))
        billed: set[int] = set()
        for row in models.Rate.objects.filter(pk__in=list(changes)) if tariff.active else ():
            if None in changes[row.pk].values():
                rates.check_removable(row)
            billed.update(rates.billed_versions(row))
        wanted = [
            piece
            for rate in content.rates
            for piece in (_split(content, rate, area, changes[rate.row]) if rate.row in changes else [rate])
        ]
        store.write_rates(tariff, content.rates, wanted + added, user)
    return sorted(billed)


def _split(tariff: Tariff, rate: Rate, area: str, entries: Mapping[str, Entry]) -> Iterator[Rate]:
    """What a row becomes, so that the groups and areas that shared it and were not edited pay as before."""
    if area and (elsewhere := tuple(each for each in rate.area or areas(tariff) if each != area)):
        yield rate.model_copy(update={"area": elsewhere})
        rate = rate.model_copy(update={"area": (area,)})
    outcomes: dict[Rate | None, list[str]] = defaultdict(list)
    for code in _offered(tariff, area):
        if code in entries:
            entry = entries[code]
            outcomes[rates.with_figure(rate, *entry) if entry else None].append(code)
        elif consistency.open_to(tariff, rate, code):
            outcomes[rate].append(code)
    for outcome, codes in outcomes.items():
        if outcome and len(outcomes) == 1:
            yield outcome
        elif outcome:
            yield from _naming(tariff, outcome, codes)


def factor(tariff: Tariff, rate: Rate, code: str) -> Decimal:
    """What a group's cell is multiplied by: a fire brigade pays a share of a variable rate that does not name it."""
    shared = rate.charge == "network_variable" and not rate.groups
    return groups.variable_factor(tariff, code) if shared else Decimal(1)


def _naming(tariff: Tariff, rate: Rate, codes: list[str]) -> Iterator[Rate]:
    by_factor = defaultdict(list)
    for code in codes:
        by_factor[factor(tariff, rate, code)].append(code)
    for times, named in by_factor.items():
        value = None if rate.rate is None else price(rate.rate * times)
        yield rate.model_copy(update={"groups": tuple(named), "rate": value})
