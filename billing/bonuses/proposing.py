"""Bonuses that are not decided yet: entering, mending and setting them aside.

Every change to bonuses, complaints and interruptions takes the lock of `numbering` first and then reads afresh.
"""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.bonuses import delays, footing, interruptions, slips, working
from billing.bonuses.models import Bonus, Complaint
from billing.invoices import numbering
from common.calendar import hours
from common.periods import Period
from common.text import Refusal, Text, text

State = Bonus.State


def approvable() -> "QuerySet[Bonus]":
    """Without those that the answer to a complaint decides."""
    return Bonus.objects.filter(state=State.PROPOSED).exclude(complaint__decision="")


@transaction.atomic
def current(bonuses: "QuerySet[Bonus]") -> list[Bonus]:
    """The undecided ones among these, worked out from today's data."""
    numbering.lock()
    undecided = bonuses.filter(state__in=Bonus.OPEN)
    interruptions.refresh(set(undecided.exclude(interruption=None).values_list("contract__point", flat=True)))
    found = list(undecided.select_related("contract__customer", "contract__point", "complaint"))
    for bonus in found:
        if bonus.late_answer_id:
            delays.count(bonus)
        if not bonus.interruption_id:
            working.update(bonus)
    return found


def undecided(bonus: Bonus) -> Bonus:
    numbering.lock()
    stored = Bonus.objects.filter(pk=bonus.pk, state__in=Bonus.OPEN).first()
    if stored is None:
        raise Refusal(text("This bonus is already decided, or is no longer owed."))
    return stored


@transaction.atomic
def save(bonus: Bonus) -> Bonus:
    """Stores what a clerk has entered, only if it can be worked out."""
    numbering.lock()
    if bonus.pk and undecided(bonus).spans != bonus.spans:
        raise Refusal(text("Someone has changed this in the meantime. Open it again."))
    if (bonus.kwh is not None or bonus.price_per_mwh is not None) and not bonus.override_reason:
        raise Refusal(text("Give the reason for entering the energy or the price."))
    if bonus.is_typed:
        _check(bonus)
        grant_days = footing.on(bonus.contract, bonus.day).rules.grant_days
        since = bonus.complaint.received_on if bonus.complaint else bonus.day
        bonus.due = since + timedelta(days=grant_days)
    working.update(bonus)
    if bonus.problems:
        raise Refusal(*map(Text.load, bonus.problems))
    slips.typed(bonus)
    return bonus


def _check(bonus: Bonus) -> None:
    if bonus.day > timezone.localdate():
        raise Refusal(text("{day} is in the future.", day=bonus.day))
    voltage = bonus.kind == Bonus.Kind.VOLTAGE
    # Service can also fail after the contract has ended, as with a question about the last invoice.
    first = delays.days_of(bonus).start
    if first < bonus.contract.start or (voltage and first not in bonus.contract.days):
        raise Refusal(text("Contract {contract} was not in force on {day}.", contract=bonus.contract.number, day=first))
    if bonus.hours and bonus.hours > (most := len(hours(Period.through(bonus.day, bonus.day)))):
        raise Refusal(text("{day} has only {hours} hours.", day=bonus.day, hours=most))
    if not bonus.pk and Complaint.objects.filter(pk=bonus.complaint_id or 0).exclude(decision="").exists():
        raise Refusal(text("This complaint is already answered."))
    others = Bonus.objects.filter(contract=bonus.contract, kind=bonus.kind, standard=bonus.standard)
    for other in others.exclude(pk=bonus.pk).exclude(state=State.DECLINED):
        if delays.days_of(other) & delays.days_of(bonus):
            raise Refusal(text("Bonus {bonus} is already for the same thing on the same day.", bonus=str(other)))


@transaction.atomic
def decline(bonus: Bonus, reason: str, user: str) -> None:
    """It stays on record, so that it is not proposed again."""
    stored = undecided(bonus)
    stored.state, stored.remark, stored.decided_by = State.DECLINED, reason, user
    stored.save()


@transaction.atomic
def delete(bonus: Bonus) -> None:
    if not undecided(bonus).is_typed:
        raise Refusal(text("This bonus is proposed by itself. Decline it with a reason instead."))
    bonus.delete()


@transaction.atomic
def reconsider(bonus: Bonus) -> None:
    numbering.lock()
    stored = Bonus.objects.filter(pk=bonus.pk, state=State.DECLINED).first()
    if stored is None:
        raise Refusal(text("Someone has changed this in the meantime. Open it again."))
    if stored.is_typed:
        _check(stored)
    reopen(stored)


def reopen(bonus: Bonus) -> None:
    bonus.state, bonus.letter, bonus.extra, bonus.remark, bonus.decided_by = State.PROPOSED, None, None, "", ""
    bonus.save()
    current(Bonus.objects.filter(pk=bonus.pk))
