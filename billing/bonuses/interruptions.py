"""Recording interruptions, and keeping the bonuses that they lead to in step with them."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from billing.bonuses import breaks, footing, owing, working
from billing.bonuses.models import Bonus, Complaint, Interruption
from billing.invoices import numbering
from common import dating, doubts
from common.text import Refusal, joined, text
from customers.models import DeliveryPoint

LONGEST = timedelta(days=366)
# A longer break is asked about, since a wrong day or month is likelier.
LONG = timedelta(hours=72)
# The standards for a planned break without notice, up to and above 1 kV.
_NOTICE_STANDARDS = (4, 5)


@transaction.atomic
def save(interruption: Interruption, points: Collection[DeliveryPoint]) -> Interruption:
    numbering.lock()
    _check(interruption, points)
    _doubt(interruption)
    interruption.save()
    affected = {*interruption.points.values_list("pk", flat=True), *(point.pk for point in points)}
    interruption.points.set(points)
    refresh(affected)
    return interruption


@transaction.atomic
def withdraw(interruption: Interruption) -> None:
    numbering.lock()
    if granted := list(interruption.bonuses.filter(state=Bonus.State.GRANTED)):
        question = text(
            "Bonuses have been granted for this break: {bonuses}. They stay, and are set against what is owed for "
            "the breaks recorded later. To mend a day or an hour, edit the break instead.",
            bonuses=joined([str(each) for each in granted[:10]] + ["…"] * (len(granted) > 10)),
        )
        doubts.ask(question)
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


def _doubt(interruption: Interruption) -> None:
    dating.happened(text("The day of the break"), interruption.day)
    if interruption.span[1] - interruption.span[0] > LONG.total_seconds():
        doubts.ask(text("The break lasts {time}. Check both its days.", time=interruption.length))
    if (notified := interruption.notified_on) and interruption.day - notified > dating.LONG_AGO:
        doubts.ask(
            text("Notice was given on {day}, about a year before the break or more. Check the year.", day=notified)
        )


@transaction.atomic
def refresh(points: Collection[int]) -> list[owing.Account]:
    """Brings the undecided bonuses of these points' interruptions up to date. Decided ones are left alone."""
    numbering.lock()
    found = []
    for point in DeliveryPoint.objects.filter(pk__in=points):
        stored = list(Bonus.objects.filter(contract__point=point).exclude(interruption=None))
        accounts = owing.accounts(point)
        kept: set[int] = set()
        paid = {key for account in accounts for key in _notices_paid(account, stored)}
        for share in (share for account in accounts for share in account.shares):
            for bonus in _due(share, stored, kept, notice_paid=share.key in paid):
                bonus.contract, bonus.day = share.contract, share.day
                _ask(bonus, share)
                working.update(bonus)
                kept.add(bonus.pk)
        Bonus.objects.filter(pk__in={bonus.pk for bonus in stored if bonus.is_open} - kept).delete()
        found += accounts
    return found


def _due(share: owing.Share, stored: Sequence[Bonus], kept: Collection[int], *, notice_paid: bool) -> Iterator[Bonus]:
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
    if not notice_paid and not decided(Bonus.Kind.SERVICE) and (standard := missed_notice(share)):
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


def _notices_paid(account: owing.Account, stored: Sequence[Bonus]) -> set[tuple[int, int]]:
    """A bonus for a missing notice outlives a withdrawn entry, and pays for the nearest break recorded after it.

    Returns the keys of the shares that are paid for in this way, and says so among their grounds.
    """
    live = {share.interruption.pk for share in account.shares}
    own = [each for each in stored if (each.contract_id, each.kind) == (account.contract.pk, Bonus.Kind.SERVICE)]
    spare = [each for each in own if each.state == Bonus.State.GRANTED and each.interruption_id not in live]
    if not spare:
        return set()
    decided = {each.interruption_id for each in own if not each.is_open}
    missed = [(share, {each.pk for each in _planned_with(share)}) for share in account.shares if missed_notice(share)]
    unpaid = [(share, stretch) for share, stretch in missed if not stretch & decided]
    paid: set[int] = set()
    # One whose own day has a break again is for that break, so it chooses first.
    for bonus in sorted(spare, key=lambda each: all(share.day != each.day for share, _ in unpaid)):
        later = [
            (abs(share.day - bonus.day), place)
            for place, (share, _) in enumerate(unpaid)
            if share.interruption.pk not in paid
            and (share.day == bonus.day or share.interruption.pk > (bonus.interruption_id or 0))
        ]
        if later:
            share, stretch = unpaid[min(later)[1]]
            paid |= stretch | {other.interruption.pk for other, _ in unpaid if other.day == share.day}
            share.grounds.append(text("The missing notice is paid for by the bonus granted for {day}.", day=bonus.day))
    return {(account.contract.pk, pk) for pk in paid}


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
