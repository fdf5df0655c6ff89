"""Registering complaints and answering them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from billing.bonuses import delays, footing, granting, interruptions, letters, proposing, working
from billing.bonuses.models import Bonus, Complaint
from billing.invoices import numbering
from common import dating, doubts
from common.periods import DAY, Period
from common.text import Refusal, text
from customers.models import Contract, Customer, DeliveryPoint

Decision = Complaint.Decision


def contract_of(point: DeliveryPoint, customer: Customer | None, day: date) -> Contract:
    """The latest that had begun by the day, since someone who has moved out may still complain."""
    begun = point.contracts.filter(start__lte=day).order_by("start")
    if found := (begun.filter(customer=customer) if customer else begun).last():
        return found
    if customer:
        raise Refusal(text("{customer} had no contract at this point by {day}.", customer=customer.name, day=day))
    raise Refusal(text("This point had no contract by {day}.", day=day))


def unanswered(complaint: Complaint) -> Complaint:
    numbering.lock()
    stored = Complaint.objects.filter(pk=complaint.pk, decision="").first()
    if stored is None:
        raise Refusal(text("This complaint is already answered."))
    return stored


@transaction.atomic
def save(complaint: Complaint) -> Complaint:
    numbering.lock()
    before = unanswered(complaint) if complaint.pk else None
    _check(complaint)
    rules = footing.on(complaint.contract, complaint.received_on).rules
    days = rules.answer_days if complaint.kind in Complaint.LATE_STANDARD else rules.grant_days
    complaint.due = complaint.received_on + timedelta(days=days)
    if before and before.contract != complaint.contract and before.bonuses.filter(interruption=None).exists():
        raise Refusal(text("Delete this complaint's bonuses before moving it to another contract."))
    if not before or before.received_on != complaint.received_on:
        dating.happened(text("The day of receipt"), complaint.received_on)
    if (
        before
        and (lost := _delay(before, timezone.localdate()).days - _delay(complaint, timezone.localdate()).days) > 0
    ):
        doubts.ask(
            text("The answer is overdue. Days of delay that this change takes off its bonus: {days}.", days=lost)
        )
    complaint.save()
    for interruption in {each.interruption for each in (before, complaint) if each and each.interruption}:
        interruptions.refresh(interruptions.points_of(interruption))
    return complaint


def _check(complaint: Complaint) -> None:
    if complaint.received_on > timezone.localdate():
        raise Refusal(text("{day} is in the future.", day=complaint.received_on))
    same = {name: getattr(complaint, name) for name in ("contract", "kind", "received_on", "description")}
    if twin := Complaint.objects.filter(**same).exclude(pk=complaint.pk).first():
        raise Refusal(text("This complaint is already registered as {complaint}.", complaint=str(twin)))
    if not (interruption := complaint.interruption):
        return
    if complaint.kind != Complaint.Kind.INTERRUPTION:
        raise Refusal(text("Only a complaint about an interruption can name one."))
    if complaint.received_on < interruption.day:
        raise Refusal(text("The complaint cannot be older than the interruption."))
    if not interruption.points.filter(pk=complaint.contract.point_id).exists():
        raise Refusal(text("That interruption is not recorded for this point. Add the point to it first."))


@transaction.atomic
def delete(complaint: Complaint) -> None:
    """For one that was entered by mistake."""
    stored = unanswered(complaint)
    stored.bonuses.filter(interruption=None).delete()
    files = [each.file for each in stored.attachments.all()]
    stored.delete()
    if stored.interruption:
        interruptions.refresh(interruptions.points_of(stored.interruption))
    for file in files:
        file.delete(save=False)


@transaction.atomic
def pending(complaint: Complaint) -> list[Bonus]:
    """The bonuses that the answer decides."""
    if complaint.decision:
        return []
    if complaint.interruption_id:
        interruptions.refresh([complaint.contract.point_id])
    return proposing.current(complaint.bonuses.all())


@dataclass(frozen=True)
class Answer:
    decision: str
    day: date
    reasons: str = ""
    # The ids of the bonuses that a partial decision grants.
    chosen: Collection[int] = ()
    checked_on: date | None = None
    # The day on which the letter really leaves, which a screen gives as today. Its printed date cannot shorten a delay.
    sent_on: date | None = None

    @property
    def answered_on(self) -> date:
        return max(self.day, self.sent_on or self.day)


@dataclass(frozen=True)
class Draft:
    complaint: Complaint
    granted: list[Bonus]
    declined: list[Bonus]
    letter: letters.Letter
    late_days: int

    @property
    def mark(self) -> str:
        return working.mark(self.letter.mark, self.late_days, [granting.mark(each) for each in self.granted])


@transaction.atomic
def draft(complaint: Complaint, answer: Answer) -> Draft:
    """What answering would do. Decides nothing."""
    complaint = unanswered(complaint)
    bonuses = pending(complaint)
    chosen = () if answer.decision == Decision.REFUSED else answer.chosen
    granted, declined = ([each for each in bonuses if (each.pk in chosen) is wanted] for wanted in (True, False))
    earlier = _granted_before(complaint)
    _check_answer(complaint, answer)
    granting.check(granted, answer.day)
    if answer.decision == Decision.GRANTED and declined:
        raise Refusal(text("An upheld complaint grants all its bonuses. Tick them all, or uphold it partly."))
    if answer.decision != Decision.REFUSED and complaint.asks_for_bonus and not granted and not earlier:
        raise Refusal(text("Upholding this complaint means granting a bonus, and it has none to grant."))
    complaint.decision, complaint.reasons, complaint.checked_on = answer.decision, answer.reasons, answer.checked_on
    letter = letters.answer(complaint, granted, declined, earlier)
    return Draft(complaint, granted, declined, letter, _delay(complaint, answer.answered_on).days)


def _check_answer(complaint: Complaint, answer: Answer) -> None:
    if answer.day < complaint.received_on:
        raise Refusal(text("The letter cannot be dated before {day}.", day=complaint.received_on))
    if not answer.reasons and (answer.decision != Decision.GRANTED or not complaint.asks_for_bonus):
        raise Refusal(text("Give the reasons, which go into the letter."))
    if answer.checked_on and not complaint.received_on <= answer.checked_on <= answer.day:
        raise Refusal(text("The check must lie between the complaint and the letter."))


def _granted_before(complaint: Complaint) -> list[Bonus]:
    if not complaint.interruption_id:
        return []
    own = Q(contract__point=complaint.contract.point_id, contract__customer=complaint.contract.customer_id)
    return list(Bonus.objects.filter(own, interruption=complaint.interruption_id, state=Bonus.State.GRANTED))


@transaction.atomic
def decide(complaint: Complaint, answer: Answer, seen: str, user: str = "") -> Complaint:
    """`seen` is the `mark` of the draft that was shown."""
    drafted = draft(complaint, answer)
    if drafted.mark != seen:
        raise Refusal(text("The letter has changed since it was shown. Read it again."))
    complaint = drafted.complaint
    if owed := sum(each.net or 0 for each in drafted.declined if each.interruption_id):
        doubts.ask(text("By the recorded break the customer is owed {net} zł, which this answer declines.", net=owed))
    complaint.letter = drafted.letter.issue(answer.day, user)
    complaint.save()
    granting.settle(drafted.granted, complaint.letter, user)
    _decline(drafted.declined, complaint, user)
    _propose_for_delay(complaint, answer.answered_on)
    return complaint


def _decline(bonuses: Sequence[Bonus], complaint: Complaint, user: str) -> None:
    declined = Bonus.objects.filter(pk__in=[each.pk for each in bonuses])
    declined.update(state=Bonus.State.DECLINED, letter=complaint.letter, decided_by=user)


def _delay(complaint: Complaint, answered_on: date) -> Period:
    """The days beyond the deadline that a service standard pays for."""
    done = complaint.checked_on or answered_on
    offered = {each.number for each in footing.on(complaint.contract, done).rules.standards_at() if each.per_day}
    return Period.through(
        complaint.due + DAY, done if Complaint.LATE_STANDARD.get(complaint.kind) in offered else complaint.due
    )


def _propose_for_delay(complaint: Complaint, answered_on: date) -> None:
    if not (delay := _delay(complaint, answered_on)):
        return
    bonus = Bonus(
        kind=Bonus.Kind.SERVICE,
        contract=complaint.contract,
        late_answer=complaint,
        standard=Complaint.LATE_STANDARD[complaint.kind],
        day=delay.last,
        due=delay.last + timedelta(days=footing.on(complaint.contract, delay.last).rules.grant_days),
    )
    delays.count(bonus)
    if bonus.days:
        working.update(bonus)
