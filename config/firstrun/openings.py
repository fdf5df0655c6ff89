"""The contracts whose first invoice has no reading to start from."""

from collections.abc import Iterator
from datetime import date
from typing import IO

from django.db.models import Min

from common.display import is_polish
from common.periods import DAY
from common.tables import writing
from customers.metering.models import ProfileMonth, Reading
from customers.metering.reading_files.columns import COLUMNS
from customers.models import Contract, Terms
from tariffs import groups, spec, store

_ENERGY = "active_import"


def lacking() -> list[Terms]:
    """Their terms on the first day to bill. A point with a profile of that month needs no reading."""
    readings = Reading.objects.current().filter(register=_ENERGY).order_by()
    profiles = ProfileMonth.objects.current().filter(channel=_ENERGY).order_by()
    read = dict(readings.values_list("meter__point").annotate(Min("day")))
    profiled = dict(profiles.values_list("point").annotate(Min("month")))
    first_terms = {}
    waiting = Terms.objects.current().filter(contract__invoiced_until=None)
    for terms in waiting.select_related("contract__point", "contract__customer", "tariff").order_by("start"):
        if terms.start <= terms.contract.first_unbilled:
            first_terms[terms.contract.number] = terms

    def lacks(contract: Contract) -> bool:
        first, point = contract.first_unbilled, contract.point_id
        return first in contract.days and read.get(point, date.max) >= first < profiled.get(point, date.max)

    return [terms for _, terms in sorted(first_terms.items()) if lacks(terms.contract) and _zones(terms)]


def _zones(terms: Terms) -> list[str]:
    """None for a supply without a meter."""
    tariff = store.load(terms.tariff)
    if terms.group not in tariff.groups:
        return [""]
    if groups.metering(tariff, terms.group) != "meter":
        return []
    return ["" if zone == spec.ALL_DAY else zone for zone in tariff.zones(terms.group)]


def write_sheet(file: IO[bytes]) -> None:
    """A readings file that lacks only what is on the meters."""
    header = [column.aliases.split("|")[0] if is_polish() else column.name for column in COLUMNS]
    writing.write_xlsx(header, ([row.get(column.name, "") for column in COLUMNS] for row in _rows()), file)


def _rows() -> Iterator[dict[str, str]]:
    register = "energia czynna pobrana" if is_polish() else _ENERGY
    for terms in lacking():
        contract = terms.contract
        for zone in _zones(terms):
            day = contract.first_unbilled - DAY
            yield {"ppe": contract.point.ppe, "date": day.isoformat(), "register": register, "zone": zone}
