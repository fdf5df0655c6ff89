"""The months that were read, waiting on disk to be compared with the stored ones and stored."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from functools import partial
from itertools import islice
from tempfile import TemporaryFile

import numpy as np
from django.db import transaction
from django.utils import timezone

from common.calendar import first_hour, official_time
from common.numbers import rounded
from common.periods import Period
from common.text import Text, text
from customers.importing import CONFLICTS_SHOWN, WARNINGS_SHOWN, Preview, Stamp
from customers.metering import series
from customers.metering.channels import CHANNELS, unit_of
from customers.metering.models import ProfileMonth
from customers.metering.plausibility import profiles as judging
from customers.metering.profile_files import merging, stamps
from customers.metering.profile_files.staging import Key
from customers.metering.series import MISSING, Slots
from customers.models import DeliveryPoint
from customers.signals import data_changed

_BATCH = 200
_GAPS_SHOWN = 10


class ProfilePlan:
    def __init__(self) -> None:
        self.layouts: list[Text] = []
        self.warnings: list[Text] = []
        self._file = TemporaryFile(prefix="profiles-")  # noqa: SIM115 - open until `close`
        self._months: dict[Key, tuple[int, int]] = {}
        self._codes: dict[int, str] = {}
        self._totals: Counter[str] = Counter()
        self._edges: set[tuple[date, int]] = set()
        self._gaps: list[tuple[str, str, date, int, int]] = []

    def __bool__(self) -> bool:
        return bool(self._months)

    def add(self, key: Key, ppe: str, slots: Slots) -> None:
        packed = series.pack(slots)
        self._months[key] = self._file.tell(), len(packed)
        self._file.write(packed)
        self._codes[key.point] = ppe
        self._totals[key.channel] += int(np.maximum(slots, 0).sum())
        present = np.flatnonzero(slots != MISSING)
        first, last = int(present[0]), int(present[-1])
        self._edges |= {(key.month, first), (key.month, last)}
        if lacking := last - first + 1 - len(present):
            self._gaps.append((ppe, key.channel, key.month, first + int((slots[first:] == MISSING).argmax()), lacking))

    def preview(self) -> Preview:
        preview = self._outline()
        for _ in self._changes(preview):
            pass
        return preview

    def store(self, stamp: Stamp, *, replace: bool) -> Preview:
        preview, now = self._outline(), timezone.now()
        with transaction.atomic():
            lock(sorted(self._codes))
            for changes in self._changes(preview):
                if preview.conflicting and not replace:
                    continue
                older = ProfileMonth.objects.filter(pk__in=[old for _, old, _ in changes if old])
                older.supersede(superseded_by=stamp.source)
                ProfileMonth.objects.bulk_create(
                    ProfileMonth(
                        point_id=key.point,
                        channel=key.channel,
                        month=key.month,
                        packed=series.pack(slots),
                        total=rounded(series.kwh(slots), 3),
                        missing=int(np.count_nonzero(slots == MISSING)),
                        source_id=stamp.source,
                        recorded_at=now,
                        recorded_by=stamp.user,
                    )
                    for key, _, slots in changes
                )
            if preview.conflicting and not replace:
                raise preview.refusal_of_conflicts()
            if preview.touched:
                data_changed.send(ProfileMonth, points=preview.touched)
        return preview

    def close(self) -> None:
        self._file.close()

    def months(self) -> Iterator[tuple[Key, Slots]]:
        """As the files have them, by point and then by time."""
        for key in sorted(self._months, key=lambda key: (key.point, key.month, key.channel)):
            offset, size = self._months[key]
            self._file.seek(offset)
            yield key, series.unpack(self._file.read(size), key.month)

    def _outline(self) -> Preview:
        totals = [
            text(
                "{channel}: {total} {unit}", channel=label, total=merging.amount(self._totals[name]), unit=unit_of(name)
            )
            for name, label in CHANNELS.items()
            if name in self._totals
        ]
        gaps = [
            text(
                "{ppe}, {channel}: quarter-hours without a value: {count}, the first at {time}.",
                ppe=ppe,
                channel=CHANNELS[channel],
                count=count,
                time=stamps.written(month, slot),
            )
            for ppe, channel, month, slot, count in sorted(self._gaps)[:_GAPS_SHOWN]
        ]
        if len(self._gaps) > _GAPS_SHOWN:
            gaps.append(text("Further months with gaps: {count}.", count=len(self._gaps) - _GAPS_SHOWN))
        return Preview(
            layouts=list(self.layouts),
            points=len(self._codes),
            days=Period.through(day_of(*min(self._edges)), day_of(*max(self._edges))),
            totals=totals,
            warnings=[*self.warnings[:WARNINGS_SHOWN], *gaps],
            unlisted_warnings=len(self.warnings[WARNINGS_SHOWN:]),
        )

    def _changes(self, preview: Preview) -> Iterator[list[tuple[Key, int | None, Slots]]]:
        """Batches of changed months, each with the id of its stored version. Counts into `preview` on the way."""
        months = self.months()
        while batch := dict(islice(months, _BATCH)):
            stored = _stored(batch)
            changes, judged = [], []
            for key, incoming in batch.items():
                version, old = stored.get(key, (None, None))
                merged = merging.merge(old, incoming)
                preview.new += merged.new
                preview.unchanged += merged.unchanged
                preview.conflicting += len(merged.conflicts)
                if old is not None:
                    shown = merged.conflicts[: CONFLICTS_SHOWN - len(preview.conflicts)].tolist()
                    preview.conflicts += [self._conflict(key, old, incoming, slot) for slot in shown]
                if merged.first_change is not None:
                    preview.touch(key.point, day_of(key.month, merged.first_change))
                    changes.append((key, version, merged.slots))
                    judged.append(judging.Month(*key, merged.slots, old))
            if changes:
                for month, reason in judging.doubts(judged):
                    preview.doubt(partial(self._doubt, month, reason))
                yield changes

    def _doubt(self, month: judging.Month, reason: Text) -> Text:
        return text(
            "{ppe}, {channel}: {reason}", ppe=self._codes[month.point], channel=CHANNELS[month.channel], reason=reason
        )

    def _conflict(self, key: Key, old: Slots, incoming: Slots, slot: int) -> Text:
        stored, value = merging.both_values(old, incoming, slot)
        return text(
            "{ppe}, {channel}, {time}: {stored} is stored, and the file has {value}.",
            ppe=self._codes[key.point],
            channel=CHANNELS[key.channel],
            time=stamps.written(key.month, slot),
            stored=stored,
            value=value,
        )


def day_of(month: date, slot: int) -> date:
    return official_time(first_hour(month) + slot // 4).date()


def lock(points: list[int]) -> None:
    """Makes imports for the same points take turns. The ids must be sorted."""
    for start in range(0, len(points), 5000):
        rows = DeliveryPoint.objects.filter(pk__in=points[start : start + 5000]).order_by("pk")
        list(rows.select_for_update(no_key=True).values_list("pk"))


def _stored(keys: Collection[Key]) -> dict[Key, tuple[int, Slots]]:
    near = ProfileMonth.objects.current().filter(
        point__in={key.point for key in keys}, month__in={key.month for key in keys}
    )
    found = near.values_list("pk", "point", "channel", "month")
    ids = {pk: key for pk, point, channel, month in found if (key := Key(point, channel, month)) in keys}
    rows = ProfileMonth.objects.filter(pk__in=ids).order_by().values_list("pk", "packed")
    return {ids[pk]: (pk, series.unpack(packed, ids[pk].month)) for pk, packed in rows}
