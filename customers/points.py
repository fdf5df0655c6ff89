"""A delivery point's fuse, connection power and links to other points, which may change from a day.

The point holds the latest values. Each change leaves a row of `EarlierFacts` with those that held until then.
"""

from collections.abc import Collection
from copy import copy
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q

from common import doubts
from common.periods import DAY
from common.text import Refusal, text
from customers import qualification, slips
from customers.models import DeliveryPoint, EarlierFacts
from customers.signals import data_changed


def facts_of(holder: DeliveryPoint | EarlierFacts) -> dict[str, Any]:
    return {name: getattr(holder, name) for name in EarlierFacts.NAMES}


@transaction.atomic
def save(point: DeliveryPoint, since: date | None = None, user: str = "") -> None:
    """New facts hold from `since`. Without it, they mend the latest ones."""
    stored = DeliveryPoint.objects.select_for_update().filter(pk=point.pk).first()
    if stored is None:
        point.save()
        return
    _check_figures(point, stored)
    last = stored.earlier_facts.current().last()
    changed = facts_of(point) != facts_of(stored)
    if since:
        _check_change(since, last, changed=changed)
    first = (since or (last.until + DAY if last else date.min)) if changed else date.max
    # Before and after, so that both the points that it leaves and those that it joins are told.
    _announce(point.pk, first)
    if since:
        EarlierFacts(point=stored, until=since - DAY, **facts_of(stored)).save_as_successor(user)
    point.save()
    _announce(point.pk, first)


def _check_figures(point: DeliveryPoint, stored: DeliveryPoint) -> None:
    if point.connection_kw is not None and point.connection_kw != stored.connection_kw:
        for contract in stored.contracts.filter(end=None):
            latest = contract.terms.current().last()
            if latest and latest.highest_kw > point.connection_kw:
                raise Refusal(qualification.above_connection(latest.highest_kw, point.connection_kw))
    _doubt_figures(point, stored)


def _doubt_figures(new: DeliveryPoint | EarlierFacts, old: DeliveryPoint | EarlierFacts) -> None:
    for question in (
        *slips.tenfold(text("The fuse"), new.fuse_a, old.fuse_a, "A"),
        *slips.tenfold(text("The connection power"), new.connection_kw, old.connection_kw, "kW"),
    ):
        doubts.ask(question)


def _check_change(since: date, last: EarlierFacts | None, *, changed: bool) -> None:
    if not changed:
        raise Refusal(text("A day of change is given, but the fuse, the connection power and the links are the same."))
    if last and since <= last.until + DAY:
        reason = text(
            "The last change is from {day}, and a new one must be later. To mend that change, leave the day empty, "
            "or undo it on the point's page.",
            day=last.until + DAY,
        )
        raise Refusal(reason)
    for question in slips.wrong_year(text("The day of the change"), since):
        doubts.ask(question)


@transaction.atomic
def mend_earlier(facts: EarlierFacts, user: str) -> None:
    DeliveryPoint.objects.select_for_update().get(pk=facts.point_id)
    stored = facts.stored_version()
    assert stored
    others = EarlierFacts.objects.current().filter(point=facts.point_id).exclude(pk=facts.pk)
    if crossed := others.filter(until__range=sorted([facts.until, stored.until])).first():
        raise Refusal(text("Other values held until {day}. This day cannot reach or pass that one.", day=crossed.until))
    _doubt_figures(facts, stored)
    if facts.until != stored.until:
        for question in slips.wrong_year(text("The day of the change"), facts.until + DAY):
            doubts.ask(question)
    before = others.filter(until__lt=facts.until).last()
    first = before.until + DAY if before else date.min
    if facts_of(facts) == facts_of(stored):
        first = min(facts.until, stored.until) + DAY
    _announce(facts.point_id, first)
    facts.save_as_successor(user)
    _announce(facts.point_id, first)


@transaction.atomic
def undo_change(facts: EarlierFacts) -> None:
    """The point gets these values back, as if they had never changed."""
    stored = DeliveryPoint.objects.select_for_update().get(pk=facts.point_id)
    facts.stored_version()
    if stored.earlier_facts.current().filter(until__gt=facts.until).exists():
        raise Refusal(text("There is a later change. Undo that one first."))
    point = copy(stored)
    for name, value in facts_of(facts).items():
        setattr(point, name, value)
    _check_figures(point, stored)
    _announce(point.pk, facts.until + DAY)
    EarlierFacts.objects.filter(pk=facts.pk).supersede()
    point.save()
    _announce(point.pk, facts.until + DAY)


def _announce(point: int, since: date) -> None:
    data_changed.send(None, points={point: since})


def once_linked(points: Collection[int]) -> set[int]:
    """The points that have ever shared the name of a summing meter or of a merger with these, by earlier facts."""
    earlier = list(EarlierFacts.objects.current().exclude(summing_meter="", merged_as=""))
    if not earlier:
        return set()
    wanted = set(points)
    own = [*DeliveryPoint.objects.filter(pk__in=wanted), *(each for each in earlier if each.point_id in wanted)]
    meters, mergers = ({getattr(each, name) for each in own} - {""} for name in ("summing_meter", "merged_as"))
    now = DeliveryPoint.objects.filter(Q(summing_meter__in=meters) | Q(merged_as__in=mergers))
    then = (each.point_id for each in earlier if each.summing_meter in meters or each.merged_as in mergers)
    return {*now.values_list("pk", flat=True), *then}
