"""Importing customers, delivery points, contracts and their terms from a table."""

from collections import defaultdict
from pathlib import Path

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from common.tables.sources import Sources, has_header
from common.text import Refusal, text
from common.work import batched
from customers.contract_files import cautions, rules
from customers.contract_files.columns import COLUMNS
from customers.contract_files.comparing import Comparison
from customers.contract_files.entries import Entries
from customers.importing import File, Options, Preview, Stamp, noting
from customers.models import Contract, Customer, DeliveryPoint, EarlierFacts, Terms
from customers.signals import data_changed
from customers.uploads import journal

__all__ = ["COLUMNS", "read", "recognises", "undo"]

# Contracts are compared with each other, so they are held in memory.
MOST_ROWS = 150_000


def recognises(path: Path) -> bool:
    return has_header(path, COLUMNS, {"contract", "customer_id", "tariff", "group", "contracted_kw", "postal_code"}, 4)


def read(files: list[File], options: Options) -> "ContractPlan":
    entries, rows = Entries(Sources(len(files), options.progress)), 0
    for file in files:
        with noting(file, entries.sources.warn, named=len(files) > 1):
            for place, row in entries.sources.records(file.name, file.path, COLUMNS):
                if (rows := rows + 1) > MOST_ROWS:
                    raise Refusal(
                        text("One import takes up to {most} rows of contracts. Split the file.", most=MOST_ROWS)
                    )
                entries.add(place, row)
    _compare(entries, lock=False)
    return ContractPlan(entries)


class ContractPlan:
    def __init__(self, entries: Entries) -> None:
        self._entries = entries

    def preview(self) -> Preview:
        return _preview(_compare(self._entries, lock=False))

    @transaction.atomic
    def store(self, stamp: Stamp, *, replace: bool) -> Preview:
        """Changed details need no `replace`: a contract file is the usual way to bring them."""
        comparison = _compare(self._entries, lock=True)
        changes = comparison.changes
        for model in (Customer, DeliveryPoint, EarlierFacts, Contract):
            journal.create(stamp.source, changes.created[model])
            journal.update(stamp.source, changes.edited[model])
        for ids in batched((terms.pk for terms in changes.superseded), 5000):
            Terms.objects.filter(pk__in=ids).supersede(superseded_by=stamp.source)
        now = timezone.now()
        for terms in changes.created[Terms]:
            terms.source_id, terms.recorded_by, terms.recorded_at = stamp.source, stamp.user, now
        Terms.objects.bulk_create(changes.created[Terms], batch_size=1000)
        preview = _preview(comparison)
        if preview.touched:
            data_changed.send(None, points=preview.touched)
        return preview

    def close(self) -> None:
        """Contracts are held in memory, so there is nothing to remove."""


def _compare(entries: Entries, *, lock: bool) -> Comparison:
    comparison = Comparison(entries, lock=lock)
    entries.sources.refuse()
    return comparison


def _preview(comparison: Comparison) -> Preview:
    preview, entries, changes = comparison.preview, comparison.entries, comparison.changes
    preview.layouts = [text("Table of contracts")]
    preview.points = len(entries.points)
    preview.warnings[:0] = entries.sources.warnings
    preview.warnings[:0] = rules.never_billed(changes.created[Contract], timezone.localdate())
    preview.warnings[:0] = cautions.of_file(changes, comparison.stored, comparison.metered)
    points = comparison.stored.points
    preview.touched = {points[ppe].pk: day for ppe, day in changes.touched.items() if points[ppe].pk}
    preview.totals = [
        text(
            "Customers: {count}, of which new: {new}", count=len(entries.customers), new=len(changes.created[Customer])
        ),
        text(
            "Contracts: {count}, of which new: {new}", count=len(entries.contracts), new=len(changes.created[Contract])
        ),
    ]
    return preview


@transaction.atomic
def undo(source: int) -> None:
    contracts = journal.changed_ids(source, Contract)
    journal.revert_versions(Terms, source)
    journal.revert(source)
    for ids in batched(contracts, 5000):
        _check_restored(ids)


def _check_restored(ids: list[int]) -> None:
    """A contract that gets its old days back may meet what was added since."""
    by_point = defaultdict(list)
    for contract in Contract.objects.filter(point__contracts__in=ids).select_related("point").distinct():
        by_point[contract.point.ppe].append(contract)
    for ppe, contracts in by_point.items():
        for one, other in rules.overlaps(contracts):
            raise Refusal(rules.overlap(ppe, one, other))
    outside = Q(start__lt=F("contract__start")) | Q(start__gt=F("contract__end"))
    if terms := Terms.objects.current().filter(outside, contract__in=ids).first():
        raise Refusal(journal.rests_on_it(terms))
