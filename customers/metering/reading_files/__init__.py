"""Importing register readings."""

from pathlib import Path

from django.db import transaction
from django.utils import timezone

from common.tables.sources import Sources, has_header
from common.text import Refusal
from common.work import batched
from customers.importing import File, Options, Preview, Stamp, noting
from customers.metering.models import Reading
from customers.metering.profile_files import iec
from customers.metering.reading_files.columns import COLUMNS
from customers.metering.reading_files.comparing import Comparison, Writes
from customers.metering.reading_files.rows import Reader, is_dump
from customers.metering.reading_files.spool import Spool
from customers.signals import data_changed
from customers.uploads import journal

__all__ = ["COLUMNS", "read", "recognises", "undo"]


def recognises(path: Path) -> bool:
    """A read-out that also has a load profile is left to the importer of profiles."""
    dump = is_dump(path) and not iec.has_profile(path)
    return dump or has_header(path, COLUMNS, {"meter", "date", "register", "value"}, 4)


def read(files: list[File], options: Options) -> "ReadingPlan":
    plan = ReadingPlan(len(files), options)
    try:
        for file in files:
            plan.add(file)
        plan.preview()
    except BaseException:
        plan.close()
        raise
    return plan


class ReadingPlan:
    def __init__(self, files: int, options: Options) -> None:
        self._sources = Sources(files, options.progress)
        self._reader = Reader(self._sources, options)
        self._spool = Spool()
        self._several = files > 1

    def add(self, file: File) -> None:
        with noting(file, self._sources.warn, named=self._several):
            self._spool.add(self._reader.rows(file))

    def preview(self) -> Preview:
        comparison = Comparison(self._sources)
        for batch in self._spool.batches():
            comparison.batch(batch, lock=False)
            self._sources.keep_alive()
        return self._concluded(comparison)

    @transaction.atomic
    def store(self, stamp: Stamp, *, replace: bool) -> Preview:
        comparison = Comparison(self._sources)
        for batch in self._spool.batches():
            writes = comparison.batch(batch, lock=True)
            if not self._sources.faulty and (replace or not comparison.preview.conflicting):
                _write(writes, stamp)
        preview = self._concluded(comparison)
        if preview.conflicting and not replace:
            raise Refusal(*self._reader.midnights.unsettled(), *preview.refusal_of_conflicts().reasons)
        if preview.touched:
            data_changed.send(None, points=preview.touched)
        return preview

    def close(self) -> None:
        self._spool.close()

    def _concluded(self, comparison: Comparison) -> Preview:
        try:
            self._sources.refuse()
        except Refusal as refusal:
            # Midnight taken for the wrong day may be what makes two rows disagree.
            raise Refusal(*refusal.reasons, *self._reader.midnights.unsettled()) from None
        comparison.preview.layouts, comparison.preview.totals = self._reader.layouts, comparison.totals()
        self._reader.midnights.tell(comparison.preview)
        return comparison.preview


def _write(writes: Writes, stamp: Stamp) -> None:
    journal.create(stamp.source, writes.meters.created)
    journal.update(stamp.source, writes.meters.edited)
    for ids in batched(writes.superseded, 5000):
        Reading.objects.filter(pk__in=ids).supersede(superseded_by=stamp.source)
    marks = {"source_id": stamp.source, "recorded_by": stamp.user, "recorded_at": timezone.now()}
    readings = (
        Reading(
            meter_id=meter.pk,
            register=row.register,
            zone=row.zone,
            day=row.day,
            value=row.value,
            method=row.method,
            note=row.note,
            **marks,
        )
        for meter, row in writes.readings
    )
    for batch in batched(readings, 2000):
        Reading.objects.bulk_create(batch)


@transaction.atomic
def undo(source: int) -> None:
    journal.revert_versions(Reading, source)
    journal.revert(source)
