"""Made-up rates of interest, and a reminder and an interest note that have gone out."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from billing.payments.collection import interest, notes, reminders
from common.periods import DAY
from config.demo.timeline import Timeline
from tariffs.models import NationalFigure
from tariffs.national import INTEREST


def create(timeline: Timeline) -> None:
    today = timezone.localdate()
    for kind, pct in zip(INTEREST, (9, 14), strict=True):
        known = NationalFigure.objects.current().filter(kind=kind).latest("first").last
        if known and known < today:
            source = "Stopa zmyślona na potrzeby pokazu"
            last = date(today.year + 1, 12, 31)
            NationalFigure.objects.create(kind=kind, first=known + DAY, last=last, value=Decimal(pct), source=source)
    day = min(today, timeline.month.last - timedelta(days=3))
    if due := list(reminders.due(list(reminders.debtors(day)[:2]), day)):
        reminders.send([each.mark for each in due], day)
    if claims := [claim for claim in interest.claims(day) if claim.items]:
        notes.issue([max(claims, key=lambda claim: claim.amount).mark], day)
