"""The days on which a point changes hands, and the readings that part one occupant's energy from another's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from common import doubts
from common.periods import DAY, add_months
from common.text import Refusal, joined, text
from common.work import batched
from customers import editing
from customers.metering import editing as metering
from customers.metering import rounds
from customers.metering.models import ProfileMonth, Reading
from customers.models import Contract, DeliveryPoint

# A point that had a profile this many months before a day is expected to have one on that day.
_PROFILE_MONTHS = 2


@dataclass(frozen=True)
class Typed:
    """A register that lacks its handover reading, with what the clerk typed for it."""

    dial: rounds.Dial
    value: Decimal | None


def following(contract: Contract) -> Contract | None:
    """The contract that takes the point over on the very next day."""
    return contract.point.contracts.filter(start=contract.end + DAY).first() if contract.end else None


def preceding(contract: Contract) -> Contract | None:
    return contract.point.contracts.filter(end=contract.start - DAY).first()


def profiled(wanted: Iterable[tuple[int, date]]) -> set[tuple[int, date]]:
    """Those of the points and days on which a profile parts the energy, so that no reading is needed."""
    found = set()
    for batch in batched(wanted, 2000):
        rows = ProfileMonth.objects.current().filter(channel="active_import", point__in={point for point, _ in batch})
        months = set(rows.values_list("point", "month"))
        for point, day in batch:
            if any((point, add_months(day.replace(day=1), -back)) in months for back in range(_PROFILE_MONTHS + 1)):
                found.add((point, day))
    return found


def unread(contract: Contract, stored: Contract | None) -> list[rounds.Dial]:
    """The registers that lack a reading at an edge of the contract that is new, or has moved since `stored`."""
    found = []
    moved = stored is None or (stored.start, stored.point_id) != (contract.start, contract.point_id)
    before, after = preceding(contract), following(contract)
    if stored and stored.invoiced_until and stored.billed_from != contract.billed_from:
        found += _opening(contract)
    elif moved and contract.billed_from == contract.start and not _same_customer(contract, before):
        opening = _opening(contract)
        if any(dial.earlier for dial in opening) or contract.point.contracts.filter(start__lt=contract.start).exists():
            found += opening
    if contract.end and contract.end >= contract.billed_from and not _same_customer(contract, after):
        ends = contract.end != stored.end if stored else contract.end <= timezone.localdate()
        found += _lacking(contract.point, contract.end) if ends else []
    return found


def _opening(contract: Contract) -> list[rounds.Dial]:
    """The maximum is not a running count, so nothing opens it."""
    return [dial for dial in _lacking(contract.point, contract.billed_from - DAY) if dial.register != "max_demand"]


def _same_customer(contract: Contract, other: Contract | None) -> bool:
    return other is not None and other.customer_id == contract.customer_id


def _lacking(point: DeliveryPoint, day: date) -> list[rounds.Dial]:
    if profiled([(point.pk, day)]):
        return []
    dials = (dial for dial in rounds.dials([point], day, reach_back=True) if not dial.meter.reserve)
    return [dial for dial in dials if dial.stored is None or dial.stored.method == "estimated"]


def take_readings(typed: Sequence[Typed], method: str, user: str) -> None:
    """Stores what was typed, and asks about what was not."""
    readings = []
    for each in typed:
        if each.value is not None:
            readings.append(each.dial.reading(each.value, method))
            if doubt := each.dial.doubt(each.value):
                where = text("Meter {meter}, {register}:", meter=each.dial.meter.serial, register=each.dial.name)
                doubts.ask(joined([where, doubt], " "))
    if readings:
        metering.save_readings(readings, user)
    for day, meter in sorted({(each.dial.day, each.dial.meter.serial) for each in typed if each.value is None}):
        if day > timezone.localdate():
            question = text(
                "Meter {meter} must be read on {day}, when the point changes hands. Enter that reading before billing.",
                meter=meter,
                day=day,
            )
        else:
            question = text(
                "Meter {meter} lacks a handover reading of {day}. Type it below. Without it, the energy is split by "
                "days, and one occupant may pay for another's.",
                meter=meter,
                day=day,
            )
        doubts.ask(question)


def readings_of(point: DeliveryPoint, day: date) -> "QuerySet[Reading]":
    return Reading.objects.current().filter(meter__point=point, day=day).select_related("meter")


@transaction.atomic
def move(contract: Contract, last_day: date, user: str, *, with_readings: bool = False) -> Contract:
    """Mends the day on which the next contract took over from this one, and returns this one as it then is."""
    leaving = Contract.objects.select_for_update().get(pk=contract.pk)
    coming, was = following(leaving), leaving.end
    if coming is None or was is None:
        raise Refusal(text("No contract follows this one on the next day. Change its last day under “Edit or end”."))
    if last_day == was:
        raise Refusal(text("That is the day already on record."))
    leaving.end, coming.start = last_day, last_day + DAY
    # The one that gives days up goes first, so that the two never overlap.
    for each in (leaving, coming) if last_day < was else (coming, leaving):
        editing.save_contract(each, user, alone=False)
    if with_readings and (readings := list(readings_of(leaving.point, was))):
        for reading in readings:
            reading.day = last_day
        metering.save_readings(readings, user)
    return leaving
