"""The readings that contracts need before their first invoice."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import IO

from django.db.models import Min

from common.display import is_polish
from common.periods import DAY, add_months
from common.tables import writing
from common.text import Text, joined
from customers import qualification
from customers.metering import needs
from customers.metering.channels import REGISTERS
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.metering.reading_files.columns import COLUMNS, polish_register
from customers.metering.registers import TOTAL
from customers.models import Contract, Terms
from tariffs import groups, spec, store

_ENERGY = "active_import"
# It is billed only where the meter counts it.
_OPTIONAL = "reactive_capacitive"


@dataclass(frozen=True)
class Opening:
    contract: Contract
    # The eve of the first day to bill.
    day: date
    # What the contract needs, as registers with their zones.
    dials: list[tuple[str, str]]
    # The registers that have no reading of that day.
    unread: list[str]
    # One of them has none before it either, so the first draft would be parked.
    blocks: bool
    # The day of the reading that annual use lacks.
    year_ago: date | None

    @property
    def unread_names(self) -> Text:
        return joined(REGISTERS[register] for register in self.unread)


def wanted() -> list[Opening]:
    """A point with a profile of its first month needs no reading."""
    readings = Reading.objects.current().order_by()
    profiles = ProfileMonth.objects.current().filter(channel=_ENERGY).order_by()
    profiled = dict(profiles.values_list("point").annotate(Min("month")))
    unprofiled = [
        terms
        for terms in _first_terms()
        if terms.contract.first_unbilled < profiled.get(terms.contract.point_id, date.max)
    ]
    if not unprofiled:
        return []
    readings = readings.filter(meter__point__in=Contract.objects.filter(invoiced_until=None).values("point"))
    earliest = readings.values_list("meter__point", "register").annotate(Min("day"))
    since = {(point, register): day for point, register, day in earliest}
    eves = {terms.contract.first_unbilled - DAY for terms in unprofiled}
    read = set(readings.filter(day__in=eves).values_list("meter__point", "register", "day"))
    national, found = store.national(), []
    tariffs: dict[tuple[int, date], spec.Tariff] = {}
    for terms in unprofiled:
        contract, first, point = terms.contract, terms.contract.first_unbilled, terms.contract.point_id
        if (terms.tariff_id, first) not in tariffs:
            tariffs[terms.tariff_id, first] = qualification.in_force(terms.tariff, first)
        tariff, dials, year_ago = tariffs[terms.tariff_id, first], [(_ENERGY, TOTAL)], None
        if terms.group in tariff.groups:
            if groups.metering(tariff, terms.group) != "meter":
                continue
            dials = [dial for dial in needs.registers(terms, tariff, first, national) if dial[0] != "max_demand"]
            if needs.annual_use(terms, tariff, first, national):
                year_ago = _year_ago(contract, since.get((point, _ENERGY), date.max))
        unread = list(dict.fromkeys(name for name, _ in dials if (point, name, first - DAY) not in read))
        required = [name for name in unread if name != _OPTIONAL]
        if required or year_ago:
            blocks = any(since.get((point, name), date.max) >= first for name in required)
            found.append(Opening(contract, first - DAY, dials, unread if required else [], blocks, year_ago))
    return found


def lacking() -> list[Opening]:
    return [opening for opening in wanted() if opening.blocks]


def _first_terms() -> list[Terms]:
    """Of each contract that waits for its first invoice, the terms of its first day to bill."""
    found = {}
    waiting = Terms.objects.current().filter(contract__invoiced_until=None)
    for terms in waiting.select_related("contract__point", "contract__customer", "tariff").order_by("start"):
        if terms.start <= terms.contract.first_unbilled and terms.contract.first_unbilled in terms.contract.days:
            found[terms.contract.number] = terms
    return [terms for _, terms in sorted(found.items())]


def _year_ago(contract: Contract, first_read: date) -> date | None:
    """The first invoice counts its year from a month after the day asked for, so a reading up to then will do."""
    first = contract.first_unbilled
    if first == contract.start or first_read < add_months(first, -11) or first_read <= contract.start:
        return None
    return max(add_months(first, -12), contract.start) - DAY


def write_sheet(file: IO[bytes]) -> None:
    """A readings file that lacks only what is on the meters."""
    header = [column.aliases.split("|")[0] if is_polish() else column.name for column in COLUMNS]
    writing.write_xlsx(header, ([row.get(column.name, "") for column in COLUMNS] for row in _rows()), file)


def _rows() -> Iterator[dict[str, writing.Cell]]:
    listed, meters = wanted(), defaultdict(list)
    for point_id, serial in Meter.objects.filter(reserve=False, removed_on=None).values_list("point", "serial"):
        meters[point_id].append(serial)
    known = Reading.objects.current().filter(register=_ENERGY, day__in={each.day for each in listed})
    stored: dict[tuple[int, str, date], dict[str, writing.Cell]] = {
        (point, zone, day): {"meter": serial, "value": value}
        for point, zone, day, serial, value in known.filter(meter__reserve=False).values_list(
            "meter__point", "zone", "day", "meter__serial", "value"
        )
    }
    for opening in listed:
        point = opening.contract.point
        for register, zone in opening.dials:
            row: dict[str, writing.Cell] = {
                "ppe": point.ppe,
                "meter": meters[point.pk][0] if len(meters[point.pk]) == 1 else "",
                "date": opening.day.isoformat(),
                "register": polish_register(register) if is_polish() else register,
                "zone": zone,
            }
            if register == _ENERGY and opening.year_ago:
                yield (
                    row
                    | stored.get((point.pk, zone, opening.day), {})
                    | {"year_ago_date": opening.year_ago.isoformat()}
                )
            elif register in opening.unread:
                yield row
