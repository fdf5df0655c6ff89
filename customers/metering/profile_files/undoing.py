"""Taking an import of profiles back."""

from datetime import date

from django.db import transaction
from django.db.models import OuterRef, Subquery

from common.text import Refusal, text
from customers.importing import CONFLICTS_SHOWN
from customers.metering.channels import CHANNELS
from customers.metering.models import ProfileMonth
from customers.metering.profile_files import plan
from customers.metering.series import MISSING, unpack
from customers.signals import data_changed


@transaction.atomic
def undo(source: int) -> None:
    """Removes the versions that an upload brought, and brings back those that it superseded."""
    brought = ProfileMonth.objects.filter(source=source).order_by()
    plan.lock(sorted(set(brought.values_list("point", flat=True))))
    built_on = brought.exclude(superseded_at=None).values_list("point__ppe", "channel", "month")[:CONFLICTS_SHOWN]
    if built_on:
        raise Refusal(
            *(
                text(
                    "{ppe}, {channel}, {month}: a later change rests on this import. Undo that one first.",
                    ppe=ppe,
                    channel=CHANNELS[channel],
                    month=f"{month:%Y-%m}",
                )
                for ppe, channel, month in built_on
            )
        )
    older = ProfileMonth.objects.filter(superseded_by=source)
    before = older.filter(point=OuterRef("point"), channel=OuterRef("channel"), month=OuterRef("month"))
    touched: dict[int, date] = {}
    for month in brought.annotate(before=Subquery(before.values("packed")[:1])).iterator(200):
        old = MISSING if month.before is None else unpack(month.before, month.month)
        day = plan.day_of(month.month, int((month.slots != old).argmax()))
        touched[month.point_id] = min(day, touched.get(month.point_id, day))
    brought.only("pk").delete()
    older.update(superseded_at=None, superseded_by=None)
    if touched:
        data_changed.send(ProfileMonth, points=touched)
