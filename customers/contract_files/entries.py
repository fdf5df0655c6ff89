"""Rows gathered by what they are about. Several rows may speak of one customer, point or contract, and must agree."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from common.tables.sources import Place, Sources
from common.text import Text, text
from customers import identifiers
from customers.contract_files import columns


@dataclass(slots=True)
class Entry:
    place: Place
    # By column. A column that the file lacks is absent, and an empty cell is None.
    values: dict[str, Any]


@dataclass(slots=True)
class ContractEntry(Entry):
    # Each holds the terms' columns, and `end`.
    terms: dict[date, Entry] = field(default_factory=dict)


class Entries:
    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.customers: dict[str, Entry] = {}
        self.points: dict[str, Entry] = {}
        self.contracts: dict[str, ContractEntry] = {}

    def add(self, place: Place, row: dict[str, Any]) -> None:
        customer = self.customers.setdefault(row["customer_id"], Entry(place, {}))
        self._merge(customer, place, row, columns.OF_CUSTOMER, row["customer_id"])
        point = self.points.setdefault(row["ppe"], Entry(place, {}))
        self._merge(point, place, row, columns.OF_POINT, row["ppe"])
        contract = self.contracts.setdefault(row["contract"], ContractEntry(place, {}))
        self._merge(contract, place, row, columns.OF_CONTRACT, row["contract"])
        terms = Entry(place, {name: row[name] for name in (*columns.OF_TERMS, "end") if name in row})
        first = contract.terms.setdefault(row["start"], terms)
        if first.values != terms.values:
            cause = text(
                "Contract {contract} has other terms from this day in {other}.",
                contract=row["contract"],
                other=self.sources.name(first.place),
            )
            self.sources.fault(place, "start", cause)
        if row.get("end") and row["end"] < row["start"]:
            self.sources.fault(place, "end", text("The last day is before the first."))

    def _merge(self, entry: Entry, place: Place, row: dict[str, Any], names: list[str], subject: str) -> None:
        """An empty cell contradicts nothing, so details need not be repeated."""
        for name in names:
            if name not in row:
                continue
            known = entry.values.get(name)
            if known is None:
                entry.values[name] = row[name]
            elif row[name] is not None and not _same(name, row[name], known):
                cause = text(
                    "The rows about {subject} disagree: “{value}” here, and “{known}” before.",
                    subject=subject,
                    value=shown(row[name]),
                    known=shown(known),
                )
                self.sources.fault(place, name, cause)


def _same(name: str, one: Any, other: Any) -> bool:
    """A postal code stays as written until its country is known."""
    if name == "postal_code":
        return identifiers.postal_code(one) == identifiers.postal_code(other)
    return bool(one == other)


def shown(value: Any) -> Text | Any:
    """A field's value as a message can hold it."""
    if isinstance(value, bool):
        return text("yes") if value else text("no")
    if value is None or value == "":
        return "—"
    return getattr(value, "code", None) or getattr(value, "ppe", None) or value
