"""Stored contracts and meter data as rating's inputs. A batch takes a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from datetime import date
from itertools import pairwise
from typing import Any, TypeAlias

from django.db.models import Q

from billing.rating import inputs
from billing.rating.inputs import Connection, Hours, Law, Supply
from common.periods import DAY, Period
from customers.metering import stored
from customers.models import AgreedEnergy, Contract, DeliveryPoint, EarlierFacts, SpecialHours, Terms
from tariffs import store

# A point's runs of days, each with the row that holds its facts. The last is the point itself.
Timeline: TypeAlias = list[tuple[Period, DeliveryPoint | EarlierFacts]]
_COPIED = [each.name for each in fields(inputs.Terms) if each.name not in ("tariff", "monthly_kw", "area")]


def plain_terms(row: Terms) -> inputs.Terms:
    values: dict[str, Any] = {name: None if (value := getattr(row, name)) == "" else value for name in _COPIED}
    return inputs.Terms(tariff=row.tariff.code, monthly_kw=row.powers, area=row.area, **values)


def law_for(supplies: Iterable[Supply]) -> Law:
    return Law(store.active({terms.tariff for supply in supplies for terms in supply.terms}), store.national())


def supplies(contracts: Sequence[Contract], days: Period) -> dict[int, Supply]:
    """By contract id, for rating any period within `days`, with the skipped days that such a period takes in."""
    skipped = (each.billed_from for each in contracts if each.skipped_before and each.skipped_before >= days.start)
    days = Period(min([days.start, *skipped]), days.stop)
    ids = [contract.pk for contract in contracts]
    hours = _by(SpecialHours.objects.current().filter(contract__in=ids, end__date__gte=days.start), "contract_id")
    earlier = _earlier_facts(contracts)
    related = _related(contracts, hours, earlier, days)
    everyone = list({contract.pk: contract for contract in (*related, *contracts)}.values())
    if related:
        hours = _by(
            SpecialHours.objects.current().filter(contract__in=everyone, end__date__gte=days.start), "contract_id"
        )
        earlier = _earlier_facts(everyone)
    facts = {each.point_id: _timeline(each.point, earlier) for each in everyone}
    plain = _plain_supplies(everyone, hours, facts, days)

    def sharing(name: str, one: Contract, others: list[Contract]) -> tuple[Supply, ...]:
        """Each of the others, cut to the days on which its point had the same `name` as this one."""
        return tuple(
            replace(plain[other.pk], days=shared)
            for own_days, own in facts[one.point_id]
            if getattr(own, name)
            for other in others
            for their_days, theirs in facts[other.point_id]
            if getattr(theirs, name) == getattr(own, name) and (shared := own_days & their_days & other.days)
        )

    def linked(one: Contract) -> Supply:
        others = [other for other in related if other.point_id != one.point_id]
        of_customer = [other for other in others if other.customer_id == one.customer_id]
        return replace(
            plain[one.pk],
            summed=sharing("summing_meter", one, others),
            merged=sharing("merged_as", one, of_customer),
            siblings=tuple(plain[other.pk] for other in of_customer if one.pk in hours),
        )

    return {contract.pk: linked(contract) if related else plain[contract.pk] for contract in contracts}


def _earlier_facts(contracts: Iterable[Contract]) -> dict[int, list[EarlierFacts]]:
    return _by(EarlierFacts.objects.current().filter(point__in={each.point_id for each in contracts}), "point_id")


def _timeline(point: DeliveryPoint, earlier: dict[int, list[EarlierFacts]]) -> Timeline:
    rows = earlier.get(point.pk, [])
    edges = [date.min, *(row.until + DAY for row in rows), date.max]
    holders: list[DeliveryPoint | EarlierFacts] = [*rows, point]
    return [(Period(*pair), holder) for pair, holder in zip(pairwise(edges), holders, strict=True)]


def _by(rows: Iterable[Any], name: str) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[getattr(row, name)].append(row)
    return dict(found)


def _related(
    contracts: Sequence[Contract], hours: dict[int, list[Any]], earlier: dict[int, list[EarlierFacts]], days: Period
) -> list[Contract]:
    """Contracts whose meter data may bear on these."""
    facts = [(each, holder) for each in contracts for _, holder in _timeline(each.point, earlier)]
    meters = {holder.summing_meter for _, holder in facts} - {""}
    customers = {each.customer_id for each, holder in facts if holder.merged_as or each.pk in hours}
    if not meters and not customers:
        return []
    once = EarlierFacts.objects.current().filter(summing_meter__in=meters).values("point")
    linked = Q(point__summing_meter__in=meters) | Q(point__in=once) | Q(customer__in=customers)
    found = Contract.objects.filter(linked, start__lt=days.stop)
    return list(found.exclude(end__lt=days.start).select_related("point").order_by("point__ppe", "start"))


def _plain_supplies(
    contracts: list[Contract], hours: dict[int, list[Any]], facts: dict[int, Timeline], days: Period
) -> dict[int, Supply]:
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
            meters=data[contract.point_id].meters,
            customer_since=customer_since(contract),
            billed_until=contract.billed_until,
            fuse_a=contract.point.fuse_a,
            connection_kw=contract.point.connection_kw,
            earlier_connections=tuple(
                Connection(run, row.fuse_a, row.connection_kw) for run, row in facts[contract.point_id][:-1]
            ),
            agreed_kwh={row.month: row.kwh for row in agreed.get(contract.pk, ()) if row.charge == row.ALL},
            declared_kwh={(row.charge, row.month): row.kwh for row in agreed.get(contract.pk, ())},
            excused=special(contract, SpecialHours.EXCUSED, SpecialHours.ORDERED),
            insecure=special(contract, SpecialHours.INSECURE),
        )
        for contract in contracts
    }
