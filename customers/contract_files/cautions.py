"""Warnings about a file as a whole: what it does to issued invoices, and which handovers lack a reading."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from django.utils import timezone

from common.periods import DAY
from common.text import Text, text
from common.work import batched
from customers import handover, slips
from customers.contract_files.changes import Changes, Stored
from customers.contract_files.rules import some_of
from customers.metering.models import Reading
from customers.models import Contract, Terms


def of_file(changes: Changes, stored: Stored, metered: Collection[str]) -> Iterator[Text]:
    """`metered` are the numbers of the contracts that are billed from a meter."""
    yield from _invoiced(changes)
    wanted = sorted(
        {(each.point.ppe, day) for each, day in _handovers(changes, stored) if each.number in metered},
    )
    known = _read([(stored.points[ppe].pk, day) for ppe, day in wanted if stored.points[ppe].pk])
    if lacking := [(ppe, day) for ppe, day in wanted if (stored.points[ppe].pk, day) not in known]:
        yield text(
            "Handovers without a reading of that day: {count} ({points}). Enter the readings before billing, or the "
            "energy is split by days, and one occupant may pay for another's.",
            count=len(lacking),
            points=some_of([text("{ppe} on {day}", ppe=ppe, day=day) for ppe, day in lacking]),
        )


def _invoiced(changes: Changes) -> Iterator[Text]:
    changed = [(terms.contract, terms.start) for terms in changes.created[Terms]]
    for contract, before in changes.edited[Contract]:
        if "end" in before:
            changed.append((contract, min(filter(None, [contract.end, before["end"]])) + DAY))
    since: dict[str, date] = {}
    for contract, day in changed:
        if contract.invoiced_until and day <= contract.invoiced_until:
            since[contract.number] = min(day, since.get(contract.number, day))
    if since:
        yield text(
            "Contracts that change on days already invoiced: {count} ({contracts}). Their invoices are rated again, "
            "and a correction is proposed wherever an amount differs.",
            count=len(since),
            contracts=some_of(
                [text("{contract} from {day}", contract=each, day=since[each]) for each in sorted(since)]
            ),
        )


def _handovers(changes: Changes, stored: Stored) -> Iterator[tuple[Contract, date]]:
    """The edges that the file brings or moves, at which the occupant changes and this system bills."""
    at_point = defaultdict(list)
    for contract in stored.contracts.values():
        at_point[contract.point.ppe].append(contract)
    moved = [*((each, {"start", "end"}) for each in changes.created[Contract]), *changes.edited[Contract]]
    horizon = timezone.localdate() + slips.FAR_AHEAD
    for contract, names in moved:
        others = at_point[contract.point.ppe]
        own = [other for other in others if other.customer.code == contract.customer.code]
        opens = "start" in names and contract.billed_from == contract.start
        follows = any(other.start < contract.start for other in others)
        if opens and follows and all(other.days.stop != contract.start for other in own):
            yield contract, contract.start - DAY
        end = contract.end if "end" in names else None
        if end and contract.billed_from <= end <= horizon and all(other.start != end + DAY for other in own):
            yield contract, end


def _read(wanted: list[tuple[int, date]]) -> set[tuple[int, date]]:
    found = handover.profiled(wanted)
    real = Reading.objects.current().filter(register="active_import").exclude(method="estimated")
    for batch in batched(wanted, 2000):
        rows = real.filter(meter__point__in={point for point, _ in batch}, day__in={day for _, day in batch})
        found.update(rows.values_list("meter__point", "day"))
    return found
