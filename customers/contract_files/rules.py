"""What terms must satisfy, and what only looks wrong."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from common.folding import key
from common.periods import add_months
from common.tables.sources import Place, Sources
from common.text import Text, Value, joined, text
from customers.models import Contract, DeliveryPoint, Terms
from tariffs import groups, models, spec, store

_NAMED = 5


class Tariffs:
    """The tariffs that contracts may name."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._rows = {row.code: row for row in models.Tariff.objects.select_related("replaces")}
        self._by_id = {row.pk: row for row in self._rows.values()}
        self._by_area: dict[tuple[str, str], bool] = {}

    def resolve(self, place: Place, values: dict[str, Any]) -> dict[str, Any] | None:
        """Terms with their tariff, group and area as the tariff spells them, if all three exist."""
        code = self._pick(place, "tariff", values["tariff"], self._rows)
        if code is None:
            return None
        if not self._rows[code].active:
            self._sources.fault(place, "tariff", text("Tariff {tariff} is not active yet.", tariff=code))
            return None
        tariff = store.load(self._rows[code])
        found: dict[str, Any] = {"group": self._pick(place, "group", values["group"], tariff.groups)}
        if area := values.get("area"):
            named = [each for each, its in tariff.areas.items() if key(area) and key(its.name) == key(area)]
            found["area"] = named[0] if named else self._pick(place, "area", area, tariff.areas)
        return None if None in found.values() else values | found | {"tariff": self._rows[code]}

    def _pick(self, place: Place, column: str, written: str, codes: Iterable[str]) -> str | None:
        if written in codes:
            return written
        alike = [code for code in codes if key(code) == key(written)]
        if len(alike) == 1:
            return alike[0]
        if codes:
            cause = text("“{value}” is not one of: {choices}.", value=written, choices=joined(sorted(codes)))
        elif column == "area":
            cause = text("This tariff has no areas.")
        else:
            cause = text("There is no tariff “{tariff}”. Load it first.", tariff=written)
        self._sources.fault(place, column, cause)
        return None

    def row(self, pk: int) -> models.Tariff:
        return self._by_id[pk]

    def is_metered(self, terms: Terms) -> bool:
        tariff = store.load(self.row(terms.tariff_id))
        return terms.group in tariff.groups and groups.metering(tariff, terms.group) == "meter" and not terms.prepaid

    def check(self, place: Place, terms: Terms, point: DeliveryPoint) -> Iterator[Text]:
        """Notes the faults of terms about to be stored, and gives the warnings."""
        tariff = store.load(self.row(terms.tariff_id))
        if not terms.area and self._needs_area(tariff, terms.group):
            cause = text("Group {group} needs an area: {choices}.", group=terms.group, choices=joined(tariff.areas))
            self._sources.fault(place, "area", cause)
        self.check_power(place, terms, point)
        voltage = terms.voltage or None
        if objection := groups.objection(
            tariff, terms.group, voltage=voltage, kw=terms.highest_kw, fuse_a=point.fuse_a, area=terms.area
        ):
            yield objection

    def check_power(self, place: Place, terms: Terms, point: DeliveryPoint) -> None:
        if point.connection_kw and terms.highest_kw > point.connection_kw:
            cause = text(
                "The contracted power of {kw} kW is above the connection power of {connection} kW.",
                kw=terms.highest_kw,
                connection=point.connection_kw,
            )
            self._sources.fault(place, "monthly_kw" if terms.monthly_kw else "contracted_kw", cause)

    def _needs_area(self, tariff: spec.Tariff, group: str) -> bool:
        if (tariff.id, group) not in self._by_area:
            own = [rate for rate in tariff.rates if not rate.groups or group in rate.groups]
            borrowed = groups.borrows_rates(tariff, group) and any(rate.area for rate in tariff.rates)
            self._by_area[tariff.id, group] = bool(tariff.areas) and (borrowed or any(rate.area for rate in own))
        return self._by_area[tariff.id, group]


def never_billed(contracts: Iterable[Contract], today: date) -> Iterator[Text]:
    """Of new contracts that began before last month: a previous system has most likely billed them."""
    since = add_months(today.replace(day=1), -1)
    numbers = [each.number for each in contracts if each.start < since and each.billed_until is None]
    if numbers:
        yield text(
            "Contracts that began before {day} and have no “billed_until”: {count} ({numbers}). Each is billed from "
            "its first day. If a previous system billed them, give its last day in that column.",
            day=since,
            count=len(numbers),
            numbers=some_of(numbers),
        )


def some_of(named: Sequence[Value]) -> Text:
    return joined([*named[:_NAMED], *(["…"] if len(named) > _NAMED else [])])


def overlaps(contracts: Iterable[Contract]) -> Iterator[tuple[Contract, Contract]]:
    """Among the contracts of one delivery point, each that begins before an earlier one has ended."""
    longest = None
    for contract in sorted(contracts, key=lambda each: each.start):
        if longest and longest.days & contract.days:
            yield longest, contract
        if not longest or contract.days.stop > longest.days.stop:
            longest = contract


def overlap(ppe: str, one: Contract, other: Contract) -> Text:
    return text(
        "Contracts {one} and {other} would both supply PPE {ppe} on {day}.",
        one=one.number,
        other=other.number,
        ppe=ppe,
        day=other.start,
    )
