"""What is stored about a file's contracts, and the rows that storing the file would write."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import models

from common.tables.sources import Place, Sources
from common.text import text
from common.work import batched
from customers.contract_files.entries import shown
from customers.importing import Preview
from customers.models import Contract, Customer, DeliveryPoint, EarlierFacts, Terms


@dataclass
class Changes:
    sources: Sources
    preview: Preview = field(default_factory=Preview)
    created: dict[type[models.Model], list[Any]] = field(default_factory=lambda: defaultdict(list))
    # Each edited row, with the earlier values of the fields that changed.
    edited: dict[type[models.Model], list[tuple[Any, dict[str, Any]]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    superseded: list[Terms] = field(default_factory=list)
    # By PPE, since a new point has no id yet.
    touched: dict[str, date] = field(default_factory=dict)

    def create(self, model: Any, values: dict[str, Any]) -> Any:
        row = model(**{name: value for name, value in values.items() if value is not None})
        self.created[model].append(row)
        return row

    def edit(self, place: Place, subject: str, row: Any, values: dict[str, Any]) -> bool:
        """Gives a stored row the file's values, and says whether any differed."""
        before = {}
        for name, value in self.differences(row, values).items():
            self.report(place, subject, name, getattr(row, name), value)
            attribute = row._meta.get_field(name).attname
            before[attribute] = getattr(row, attribute)
            setattr(row, name, value)
        if before:
            self.edited[type(row)].append((row, before))
        return bool(before)

    def differences(self, row: Any, values: dict[str, Any]) -> dict[str, Any]:
        """The values that a row does not have. An empty cell stands for the field's default."""
        wanted = {
            name: row._meta.get_field(name).get_default() if value is None else value for name, value in values.items()
        }
        return {name: value for name, value in wanted.items() if getattr(row, name) != value}

    def report(self, place: Place, subject: str, name: str, old: Any, new: Any) -> None:
        column = self.sources.title(place, _COLUMNS.get(name, name))
        change = text(
            "{subject}, “{column}”: {old} becomes {new}.",
            subject=subject,
            column=column,
            old=shown(old),
            new=shown(new),
        )
        self.preview.conflict(self.sources.at(place, change))

    def touch(self, point: DeliveryPoint, day: date) -> None:
        self.touched[point.ppe] = min(day, self.touched.get(point.ppe, day))


_COLUMNS = {"customer": "customer_id", "payer": "payer_id", "point": "ppe"}


class Stored:
    """All that is stored about the file's customers, points and contracts, and the other contracts of those."""

    def __init__(self, codes: set[str], ppes: set[str], numbers: set[str], *, lock: bool) -> None:
        self._lock = lock
        points = {row.pk: row for row in self._fetch(DeliveryPoint.objects, "ppe", ppes)}
        customers = {row.pk: row for row in self._fetch(Customer.objects, "code", codes)}
        contracts = {row.pk: row for row in self._fetch(Contract.objects, "number", numbers)}
        named = set(contracts)
        for name, ids in (("point", points), ("customer", customers), ("payer", customers)):
            for batch in batched(ids, 5000):
                others = set(Contract.objects.filter(**{f"{name}__in": batch}).values_list("pk", flat=True))
                contracts |= {row.pk: row for row in self._fetch(Contract.objects, "pk", others - contracts.keys())}
        parties = {pk for row in contracts.values() for pk in (row.customer_id, row.payer_id) if pk}
        customers |= {row.pk: row for row in self._fetch(Customer.objects, "pk", parties - customers.keys())}
        further = {row.point_id for row in contracts.values()} - points.keys()
        points |= {row.pk: row for row in self._fetch(DeliveryPoint.objects, "pk", further)}
        for row in contracts.values():
            row.customer, row.point, row.payer = (
                customers[row.customer_id],
                points[row.point_id],
                customers.get(row.payer_id),
            )
        self.customers: dict[str, Customer] = {row.code: row for row in customers.values()}
        self.points: dict[str, DeliveryPoint] = {row.ppe: row for row in points.values()}
        self.contracts: dict[str, Contract] = {row.number: row for row in contracts.values()}
        # By point id, the last day before its latest change of fuse, connection power or links.
        self.changed_after: dict[int, date] = {
            row.point_id: row.until for row in self._fetch(EarlierFacts.objects.current(), "point", set(points))
        }
        self.terms: dict[int, dict[date, Terms]] = defaultdict(dict)
        for row in self._fetch(Terms.objects.current(), "contract", named):
            self.terms[row.contract_id][row.start] = row

    def _fetch(self, rows: Any, name: str, values: set[Any]) -> list[Any]:
        rows = rows.select_for_update() if self._lock else rows
        return [row for batch in batched(sorted(values), 5000) for row in rows.filter(**{f"{name}__in": batch})]
