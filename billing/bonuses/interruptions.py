"""Recording interruptions, and keeping the bonuses that they lead to in step with them."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from billing.bonuses import breaks, footing, owing, working
from billing.bonuses.models import Bonus, Complaint, Interruption
from billing.invoices import numbering
from common.text import Refusal, text
from customers.models import DeliveryPoint

LONGEST = timedelta(days=366)
# The standards for a planned break without notice, up to and above 1 kV.
_NOTICE_STANDARDS = (4, 5)


@transaction.atomic
def save(interruption: Interruption, points: Collection[DeliveryPoint]) -> Interruption:
    numbering.lock()
    _check(interruption, points)
    interruption.save()
    affected = {*interruption.points.values_list("pk", flat=True), *(point.pk for point in points)}
    interruption.points.set(points)
    refresh(affected)
    return interruption


@transaction.atomic
def withdraw(interruption: Interruption) -> None:
    numbering.lock()
    Interruption.objects.filter(pk=interruption.pk).update(withdrawn=True)
    refresh(points_of(interruption))


def points_of(interruption: Interruption) -> set[int]:
    """Also those that have a bonus for it and were taken off it afterwards."""
    listed = interruption.points.values_list("pk", flat=True)
    return {*listed, *interruption.bonuses.values_list("contract__point", flat=True)}


def _check(interruption: Interruption, points: Collection[DeliveryPoint]) -> None:
    start, end = interruption.span
    if end <= start:
        raise Refusal(text("The break must end after it begins."))
    if end > timezone.now().timestamp():
        raise Refusal(text("Record a break once it has ended."))
    if end - start > LONGEST.total_seconds():
        raise Refusal(text("A break of more than a year cannot be right."))
    if interruption.notified_on and not interruption.planned:
        raise Refusal(text("Only a planned break has a day of notice."))
    if interruption.notified_on and interruption.notified_on > interruption.day:
        raise Refusal(text("Notice cannot be given after the break has begun."))
    if not points:
        raise Refusal(text("Choose a station, or list the delivery points."))
    twins = Interruption.objects.filter(start=interruption.start, end=interruption.end, withdrawn=False)
    for twin in twins.exclude(pk=interruption.pk):
        if set(twin.points.all()) >= set(points):
            raise Refusal(text("This break is already recorded for these points."))


@transaction.atomic
def refresh(points: Collection[int]) -> list[owing.Account]:
    """Brings the undecided bonuses of these points' interruptions up to date. Decided ones are left alone."""
    numbering.lock()
    found = []
    for point in DeliveryPoint.objects.filter(pk__in=points):
        stored = list(Bonus.objects.filter(contract__point=point).exclude(interruption=None))
        accounts = owing.accounts(point)
        kept: set[int] = set()
        for share in (share for account in accounts for share in account.shares):
            for bonus in _due(share, stored, kept):
                bonus.contract, bonus.day = share.contract, share.day
                _ask(bonus, share)
                working.update(bonus)
                kept.add(bonus.pk)
        Bonus.objects.filter(pk__in={bonus.pk for bonus in stored if bonus.is_open} - kept).delete()
        found += accounts
    return found


def _due(share: owing.Share, stored: Sequence[Bonus], kept: Collection[int]) -> Iterator[Bonus]:
    own = [each for each in stored if (each.contract_id, each.interruption_id) == share.key]

    def undecided(kind: str) -> Bonus:
        fresh = Bonus(kind=kind, interruption=share.interruption)
        return next((each for each in own if each.kind == kind and each.is_open), fresh)

    def decided(kind: str) -> bool:
        return any(each.kind == kind and not each.is_open for each in own)

    if share.unpaid or (share.obstacles and not decided(Bonus.Kind.OUTAGE)):
        bonus = undecided(Bonus.Kind.OUTAGE)
        if bonus.time != share.unpaid:
            # Energy that was entered for other hours says nothing about these.
            bonus.kwh = None
        bonus.spans = [list(span) for span in share.unpaid]
        bonus.grounds, bonus.obstacles = ([each.dump() for each in texts] for texts in (share.grounds, share.obstacles))
        yield bonus
    if not decided(Bonus.Kind.SERVICE) and (standard := missed_notice(share)):
        bonus = undecided(Bonus.Kind.SERVICE)
        alike = Q(day=share.day) | Q(interruption__in=_planned_with(share))
        same = Bonus.objects.filter(alike, contract=share.contract, standard=standard)
        if not any(each.is_typed or not each.is_open or each.pk in kept for each in same):
            notified = share.interruption.notified_on
            ground = (
                text("Notice of the break of {day} was given on {notified}.", day=share.day, notified=notified)
                if notified
                else text("No notice was given of the planned break of {day}.", day=share.day)
            )
            bonus.standard, bonus.grounds = standard, [ground.dump()]
            yield bonus


def _planned_with(share: owing.Share) -> list[Interruption]:
    """Planned breaks that overlap or adjoin are one break, which needs one notice."""
    planned = list(share.contract.point.interruptions.filter(planned=True, withdrawn=False))
    stretch = [span for span in breaks.merged(each.span for each in planned) if breaks.shared([span], [share.span])]
    return [each for each in planned if breaks.shared([each.span], stretch)]


def missed_notice(share: owing.Share) -> int | None:
    interruption = share.interruption
    if not interruption.planned or share.span[0] != interruption.span[0]:
        return None
    try:
        basis = footing.on(share.contract, share.day)
        standard = _NOTICE_STANDARDS[basis.voltage != "nN"]
    except Refusal:
        # The share has the same reason as its obstacle.
        return None
    offered = {each.number for each in basis.rules.standards_at(basis.voltage)}
    return standard if standard in offered and not interruption.counts_as_planned(basis.rules.notice_days) else None


def _ask(bonus: Bonus, share: owing.Share) -> None:
    """Sets whether the bonus is to be granted or waits for a request, and by when."""
    point, customer = share.contract.point, share.contract.customer_id
    requests = list(share.interruption.complaints.select_related("contract__point").order_by("received_on", "pk"))
    own = [each for each in requests if (each.contract.point_id, each.contract.customer_id) == (point.pk, customer)]
    bonus.complaint = next((each for each in own if not each.decision), None)
    try:
        basis = footing.on(share.contract, share.day)
        voltage = basis.voltage
    except Refusal:
        bonus.state, bonus.due = Bonus.State.PROPOSED, None
        return
    outage = bonus.kind == Bonus.Kind.OUTAGE
    neighbours = [each for each in requests if outage and voltage == "nN" and _fed_alike(each, point, share.day)]
    since = [each.received_on for each in (*own, *neighbours)]
    if basis.rules.unasked("outage" if outage else "service", voltage):
        since.append(breaks.day_of(share.span[1] - 1) if outage else share.day)
    bonus.state = Bonus.State.PROPOSED if since else Bonus.State.ON_REQUEST
    bonus.due = min(since) + timedelta(days=basis.rules.grant_days) if since else None


def _fed_alike(request: Complaint, point: DeliveryPoint, day: date) -> bool:
    other = request.contract.point
    if other != point and (not point.station or other.station != point.station):
        return False
    try:
        return footing.on(request.contract, day).voltage == "nN"
    except Refusal:
        return False
