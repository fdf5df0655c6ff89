"""Taking an import of profiles back."""

from datetime import date

import numpy as np
from django.db import transaction
from django.db.models import OuterRef, Subquery

from common.numbers import rounded
from common.periods import Period
from common.text import Refusal, Text, text
from common.work import batched
from customers.importing import CONFLICTS_SHOWN
from customers.metering import series
from customers.metering.channels import CHANNELS
from customers.metering.models import ProfileMonth
from customers.metering.profile_files import plan
from customers.metering.series import MISSING, SAME_HOUR, Slots
from customers.signals import data_changed


@transaction.atomic
def undo(source: int) -> None:
    """Removes the values that an upload brought, and brings back those that it replaced.

    Later changes to other intervals of the same months stay.
    """
    brought = ProfileMonth.objects.filter(source=source).order_by()
    plan.lock(sorted(set(brought.values_list("point", flat=True))))
    older = ProfileMonth.objects.filter(superseded_by=source)
    before = older.filter(point=OuterRef("point"), channel=OuterRef("channel"), month=OuterRef("month"))
    touched: dict[int, date] = {}
    obstacles: list[Text] = []
    # The ids come first, because the rows are written to while they are walked.
    for ids in batched(list(brought.values_list("pk", flat=True)), 200):
        for month in brought.filter(pk__in=ids).annotate(before=Subquery(before.values("packed")[:1])):
            blank = month.before is None
            old = series.blank(Period.month_of(month.month)) if blank else series.unpack(month.before, month.month)
            day = plan.day_of(month.month, int((month.slots != old).argmax()))
            touched[month.point_id] = min(day, touched.get(month.point_id, day))
            if month.superseded_at and not _take_out_of_later_versions(month, old):
                obstacles.append(_obstacle(month))
        if len(obstacles) >= CONFLICTS_SHOWN:
            break
    if obstacles:
        raise Refusal(*obstacles[:CONFLICTS_SHOWN])
    brought.only("pk").delete()
    older.update(superseded_at=None, superseded_by=None)
    if touched:
        data_changed.send(ProfileMonth, points=touched)


def _take_out_of_later_versions(month: ProfileMonth, old: Slots) -> bool:
    """Leaves the month's history as if this version had never been, unless a later one changed the same intervals."""
    versions = ProfileMonth.objects.filter(point=month.point_id, channel=month.channel, month=month.month)
    later, own = list(versions.filter(pk__gt=month.pk)), month.slots
    changed = own != old
    # The marks of an hourly value belong to it, though replacing it leaves them as they were.
    changed |= np.repeat(changed[0::4] & (own[1::4] == SAME_HOUR), 4)
    if not later or any((each.slots != own)[changed].any() for each in later):
        return False
    for each in later:
        slots = np.where(changed, old, each.slots)
        versions.filter(pk=each.pk).update(
            packed=series.pack(slots), total=rounded(series.kwh(slots), 3), missing=np.count_nonzero(slots == MISSING)
        )
    versions.filter(superseded_by=month.source_id).update(
        superseded_at=month.superseded_at, superseded_by=month.superseded_by_id
    )
    return True


def _obstacle(month: ProfileMonth) -> Text:
    return text(
        "{ppe}, {channel}, {month}: a later change rests on this import. Undo that one first.",
        ppe=month.point.ppe,
        channel=CHANNELS[month.channel],
        month=f"{month.month:%Y-%m}",
    )
