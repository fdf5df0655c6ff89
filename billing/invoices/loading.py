"""Stored contracts and meter data as rating's inputs. A batch takes a fixed number of queries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any

from django.db.models import Q

from billing.rating import inputs
from billing.rating.inputs import Hours, Law, Supply
from common.periods import DAY, Period
from customers.metering import stored
from customers.metering.models import Meter
from customers.models import AgreedEnergy, Contract, SpecialHours, Terms
from tariffs import store

_COPIED = [each.name for each in fields(inputs.Terms) if each.name not in ("tariff", "monthly_kw", "area")]


def plain_terms(row: Terms) -> inputs.Terms:
    values: dict[str, Any] = {name: None if (value := getattr(row, name)) == "" else value for name in _COPIED}
    return inputs.Terms(tariff=row.tariff.code, monthly_kw=row.powers, area=row.area, **values)


def law_for(supplies: Iterable[Supply]) -> Law:
    return Law(store.active({terms.tariff for supply in supplies for terms in supply.terms}), store.national())


def supplies(contracts: Sequence[Contract], days: Period) -> dict[int, Supply]:
    """By contract id, for rating any period within `days`."""
    ids = [contract.pk for contract in contracts]
    hours = _by(SpecialHours.objects.current().filter(contract__in=ids, end__date__gte=days.start), "contract_id")
    related = _related(contracts, hours, days)
    everyone = list({contract.pk: contract for contract in (*related, *contracts)}.values())
    if related:
        hours = _by(
            SpecialHours.objects.current().filter(contract__in=everyone, end__date__gte=days.start), "contract_id"
        )
    plain = _plain_supplies(everyone, hours, days)

    def others(contract: Contract, belongs: Callable[[Contract], object]) -> tuple[Supply, ...]:
        return tuple(plain[other.pk] for other in related if other.point_id != contract.point_id and belongs(other))

    def linked(one: Contract) -> Supply:
        point = one.point
        return replace(
            plain[one.pk],
            summed=others(one, lambda other: point.summing_meter and other.point.summing_meter == point.summing_meter),
            merged=others(
                one,
                lambda other: (
                    point.merged_as and (other.customer_id, other.point.merged_as) == (one.customer_id, point.merged_as)
                ),
            ),
            siblings=others(one, lambda other: one.pk in hours and other.customer_id == one.customer_id),
        )

    return {contract.pk: linked(contract) if related else plain[contract.pk] for contract in contracts}


def _by(rows: Iterable[Any], name: str) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[getattr(row, name)].append(row)
    return dict(found)


def _related(contracts: Sequence[Contract], hours: dict[int, list[Any]], days: Period) -> list[Contract]:
    """Contracts whose meter data may bear on these."""
    meters = {each.point.summing_meter for each in contracts} - {""}
    customers = {each.customer_id for each in contracts if each.point.merged_as or each.pk in hours}
    if not meters and not customers:
        return []
    found = Contract.objects.filter(Q(point__summing_meter__in=meters) | Q(customer__in=customers), start__lt=days.stop)
    return list(found.exclude(end__lt=days.start).select_related("point").order_by("point__ppe", "start"))


def _plain_supplies(contracts: list[Contract], hours: dict[int, list[Any]], days: Period) -> dict[int, Supply]:
    ids, points = [each.pk for each in contracts], {each.point_id for each in contracts}
    terms = _by(Terms.objects.current().filter(contract__in=ids).select_related("tariff"), "contract_id")
    agreed = _by(AgreedEnergy.objects.current().filter(contract__in=ids), "contract_id")
    starts: dict[int, set[date]] = defaultdict(set)
    occupants: dict[int, list[tuple[int, date]]] = defaultdict(list)
    everyone = Contract.objects.filter(point__in=points).order_by()
    for point, customer, start, end in everyone.values_list("point", "customer", "start", "end"):
        starts[point].add(start)
        if end:
            occupants[point].append((customer, end))
    data = stored.of_points(points, days, starts)
    meters = _by(Meter.objects.filter(point__in=points), "point_id")

    def customer_since(contract: Contract) -> date | None:
        others = (end for customer, end in occupants[contract.point_id] if customer != contract.customer_id)
        return max((end + DAY for end in others if end < contract.start), default=None)

    def special(contract: Contract, *kinds: str) -> tuple[Hours, ...]:
        rows = (row for row in hours.get(contract.pk, ()) if row.kind in kinds)
        return tuple(Hours(row.hours, row.reason, ordered=row.kind == SpecialHours.ORDERED) for row in rows)

    return {
        contract.pk: Supply(
            ppe=contract.point.ppe,
            days=contract.days,
            terms=tuple(map(plain_terms, terms[contract.pk])),
            registers=data[contract.point_id].registers,
            profile=data[contract.point_id].profile,
            filled=data[contract.point_id].filled,
            meters=tuple(meter.plain() for meter in meters.get(contract.point_id, ())),
            customer_since=customer_since(contract),
            billed_until=contract.billed_until,
            fuse_a=contract.point.fuse_a,
            connection_kw=contract.point.connection_kw,
            agreed_kwh={row.month: row.kwh for row in agreed.get(contract.pk, ()) if row.charge == row.ALL},
            declared_kwh={(row.charge, row.month): row.kwh for row in agreed.get(contract.pk, ())},
            excused=special(contract, SpecialHours.EXCUSED, SpecialHours.ORDERED),
            insecure=special(contract, SpecialHours.INSECURE),
        )
        for contract in contracts
    }
