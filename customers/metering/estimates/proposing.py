"""A point's estimates: gathering the proposals, and storing those that a clerk accepts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from django.db import transaction
from django.db.models import Q
from django.utils import translation

from common import doubts, magnitudes
from common.display import say
from common.periods import Period, add_months
from common.text import Text
from customers.editing import announce
from customers.metering import editing, rounds, series, spellings, stored
from customers.metering.estimates import profiles, readings
from customers.metering.estimates.comparable import Evidence
from customers.metering.estimates.request import Request
from customers.metering.models import ProfileEstimate, ProfileMonth, Reading
from customers.metering.registers import Registers
from customers.models import DeliveryPoint
from tariffs.zone_names import meaning


@dataclass(frozen=True)
class Proposals:
    readings: list[readings.Proposal]
    profiles: list[profiles.Proposal]


def propose(point: DeliveryPoint, request: Request) -> Proposals:
    days = request.days
    months = Q(point=point, month__range=(add_months(days.start, -14), add_months(days.stop, 3)))
    profile = series.Profile(stored.profile_months(months)[point.pk])
    read, starts = stored.readings([point.pk])[point.pk], set(point.contracts.values_list("start", flat=True))
    spelling = spellings.at([point.pk])[point.pk]
    reserve = Registers(
        (replace(each, meter=replace(each.meter, reserve=False)) for each in read if each.meter.reserve),
        starts,
        spelling,
    )
    dials = [dial for dial in _dials(point, request) if not dial.meter.reserve]
    proposed: list[readings.Proposal] = []
    for meter in dict.fromkeys(dial.meter for dial in dials):
        # Meters that work side by side are each compared with their own past, which includes their forerunners.
        beside = {dial.meter.serial for dial in dials} - {meter.serial}
        main = Registers(
            (each for each in read if not each.meter.reserve and each.meter.serial not in beside), starts, spelling
        )
        evidence = Evidence(main, Registers() if beside else reserve, series.Profile() if beside else profile)
        for day in sorted({dial.day for dial in dials}):
            proposed += readings.propose(
                [dial for dial in dials if (dial.meter, dial.day) == (meter, day)], evidence, request
            )
    return Proposals(proposed, list(profiles.propose(profile, request)) if request.trouble != "zones" else [])


def _dials(point: DeliveryPoint, request: Request) -> list[rounds.Dial]:
    """For missing data, at the last day. For a fault, at each reading that closes some of the days."""
    last = request.days.last
    real = Reading.objects.current().filter(meter__point=point, meter__reserve=False).exclude(method="estimated")
    if request.trouble != "missing":
        days = real.filter(day__gte=request.days.start).order_by("day").values_list("day", flat=True).distinct()
        read_on = [*days.filter(day__lt=last), *days.filter(day__gte=last)[:1]]
        dials = [dial for day in read_on for dial in rounds.dials([point], day)]
        return [dial for dial in dials if dial.previous or dial.register == "max_demand"]
    dials = rounds.dials([point], last)
    # Between two real readings, use is spread by days and needs no estimate.
    later = real.filter(day__gt=last).exclude(register="max_demand").values_list("meter", "register", "zone")
    read_later = {(meter, register, meaning(zone)) for meter, register, zone in later}
    return [dial for dial in dials if (dial.meter.pk, dial.register, meaning(dial.zone)) not in read_later]


def _printed(how: Text) -> str:
    with translation.override("pl"):
        return say(how)[:200]


@transaction.atomic
def accept(
    point: DeliveryPoint,
    uses: Sequence[tuple[readings.Proposal, Decimal]],
    gaps: Sequence[profiles.Proposal],
    *,
    own_note: str,
    user: str,
) -> None:
    """A use other than the proposed one is stored with the clerk's own note."""
    editing.lock([point.pk])
    for each, use in uses:
        magnitudes.near(each.dial.name, use, each.use)
        if each.doubt and use == each.use:
            doubts.ask(each.doubt)
    rows = [each.reading(use, _printed(each.how) if use == each.use else own_note) for each, use in uses]
    editing.save_readings(rows, user)
    for proposal in gaps:
        _store(point, proposal, user)


def _store(point: DeliveryPoint, proposal: profiles.Proposal, user: str) -> None:
    assert proposal.slots is not None
    key = {"point": point, "channel": proposal.channel, "month": proposal.month}
    real = ProfileMonth.objects.current().filter(**key).first()
    if real and proposal.replaces_real:
        editing.save_profile(real, np.where(proposal.slots == series.MISSING, real.slots, series.MISSING), user)
    row = ProfileEstimate.objects.current().filter(**key).first() or ProfileEstimate(**key)
    earlier = series.unpack(row.packed, row.month) if row.pk else series.blank(Period.month_of(row.month))
    row.packed = series.pack(np.where(proposal.slots == series.MISSING, earlier, proposal.slots))
    row.note = _printed(proposal.how)
    row.save_as_successor(user)
    announce(point.pk, row.month)


@transaction.atomic
def withdraw(estimate: ProfileEstimate) -> None:
    ProfileEstimate.objects.filter(pk=estimate.pk).supersede()
    announce(estimate.point_id, estimate.month)
