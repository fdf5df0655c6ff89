"""Short ways to record breaks and complaints. The reference price in these tests is 500 zł/MWh."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import numpy as np
from django.utils import timezone

from billing.bonuses import granting, interruptions, proposing
from billing.bonuses.models import Bonus, Interruption
from common.calendar import WARSAW, hours, official_time
from common.periods import Period
from customers.metering import editing, series
from customers.metering.models import ProfileMonth
from customers.models import DeliveryPoint
from tariffs.models import NationalFigure
from tests import helpers


def set_price():
    NationalFigure.objects.filter(kind="reference_price", first__gte=date(2026, 4, 1)).delete()
    first, last = date(2026, 4, 1), date(2027, 3, 31)
    NationalFigure.objects.create(kind="reference_price", first=first, last=last, value=500, source="test")


def steady(number=1, station="ST-1", **options):
    """A contract that uses 48 kWh a day, or 2 kWh an hour, from May to October: 184 days."""
    made = helpers.contract(number, overrun=False, **options)
    DeliveryPoint.objects.filter(pk=made.point_id).update(station=station)
    helpers.read(made, {"2026-04-30": 0, "2026-05-31": 31 * 48, "2026-06-30": 61 * 48, "2026-10-31": 184 * 48})
    made.refresh_from_db()
    return made


def profile(contract, month):
    """Each hour uses as many kWh as the clock shows, plus 100 for each day of the month."""
    times = [official_time(hour) for hour in hours(Period.month_of(month))]
    slots = np.repeat([(each.hour + 100 * each.day) * series.SCALE // 4 for each in times], 4)
    editing.save_profile(ProfileMonth(point=contract.point, channel="active_import", month=month), slots, "")


def cut(contracts, start, length, *, record=None, **fields):
    """A break of `length` real hours. With `record`, that one is mended."""
    begins = datetime.fromisoformat(start).replace(tzinfo=WARSAW)
    record = record or Interruption(**fields)
    record.start, record.end = begins, begins.astimezone(UTC) + timedelta(hours=length)
    return interruptions.save(record, [each.point for each in contracts])


def owed(**filters):
    """The amounts of the undecided bonuses, oldest first."""
    return [each.net for each in proposing.current(Bonus.objects.filter(**filters))]


def approve_all(day=date(2026, 6, 30)):
    waiting = proposing.current(Bonus.objects.filter(state="proposed"))
    return granting.approve(
        {each.pk: granting.mark(each) for each in waiting}, max(day, *(each.day + timedelta(3) for each in waiting))
    )


def zl(*amounts):
    return [Decimal(each) for each in amounts]


def complain(clerk, contract, kind="billing", received_on="2026-06-01", **more):
    fields = {"point": contract.point.ppe, "kind": kind, "received_on": received_on, "description": "Skarga"}
    return clerk.post("/complaints/new/", fields | more)


def answer(clerk, complaint, decision="granted", day="2026-06-10", **more):
    """Shows the letter and then issues it. Returns the page that refused, if one did."""
    url = f"/complaints/{complaint.pk}/answer/"
    ticked = list(complaint.bonuses.values_list("pk", flat=True))
    fields = {"decision": decision, "day": day, "reasons": "Powód", "bonus": ticked} | more
    shown = clerk.post(url, fields)
    return clerk.post(url, fields | {"seen": shown.context["draft"].mark}) if "draft" in shown.context else shown


def set_clock(monkeypatch, day="2026-12-20"):
    """By default to a day after every one that these tests use."""
    shift = datetime.fromisoformat(f"{day}T12:00Z") - datetime.now(UTC)
    monkeypatch.setattr(timezone, "now", lambda: datetime.now(UTC) + shift)
