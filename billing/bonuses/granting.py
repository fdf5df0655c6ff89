"""Granting bonuses: a letter, and lines for the next invoice. What is granted is what the clerk has seen."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db import transaction
from django.utils import timezone

from billing.bonuses import letters, proposing, slips, working
from billing.bonuses.models import Bonus, Policy
from billing.invoices import extras, numbering, one_off
from billing.invoices.models import Document
from billing.rating.lines import grouped
from common.text import Refusal, Text, text


def mark(bonus: Bonus) -> str:
    return working.mark(bonus.contract_id, bonus.lines, bonus.spans, Policy.current().outside_vat)


def check(bonuses: Sequence[Bonus], day: date) -> None:
    if day > timezone.localdate():
        raise Refusal(text("{day} is in the future.", day=day))
    for bonus in bonuses:
        if bonus.problems:
            raise Refusal(
                text("Bonus {bonus} cannot be worked out yet.", bonus=str(bonus)), *map(Text.load, bonus.problems)
            )
        if day < (last := date.fromisoformat(bonus.lines[-1]["to"])):
            raise Refusal(text("The letter cannot be dated before {day}.", day=last))


@transaction.atomic
def approve(seen: Mapping[int, str], day: date, user: str = "") -> list[Document]:
    """`seen` has each bonus's `mark` by its id. All are granted or none, with one letter for each contract."""
    if not seen:
        raise Refusal(text("Tick at least one bonus."))
    bonuses = proposing.current(Bonus.objects.filter(pk__in=seen))
    if len(bonuses) != len(seen):
        raise Refusal(text("This bonus is already decided, or is no longer owed."))
    for bonus in bonuses:
        if bonus.awaits_answer:
            raise Refusal(text("Bonus {bonus} is decided with the answer to its complaint.", bonus=str(bonus)))
        if bonus.state == Bonus.State.ON_REQUEST:
            raise Refusal(text("Bonus {bonus} is owed only on request. Register the request first.", bonus=str(bonus)))
        if mark(bonus) != seen[bonus.pk]:
            raise Refusal(text("Bonus {bonus} has changed since it was shown. Look at it again.", bonus=str(bonus)))
    check(bonuses, day)
    issued = []
    for own in grouped((bonus.contract_id, bonus) for bonus in bonuses):
        issued.append(letters.grant(own[0].contract, own).issue(day, user))
        settle(own, issued[-1], user)
    return issued


def settle(bonuses: Sequence[Bonus], letter: Document, user: str) -> None:
    """For bonuses that have just been worked out under the lock."""
    outside_vat = Policy.current().outside_vat
    for bonus in bonuses:
        lines = working.lines(bonus)
        if [line.dump() for line in lines] != bonus.lines:
            raise Refusal(text("Bonus {bonus} has changed since it was shown. Look at it again.", bonus=str(bonus)))
        slips.energy(bonus)
        credits = [one_off.credit(line) for line in lines]
        extra = extras.add(bonus.contract, credits, origin=bonus.get_absolute_url(), outside_vat=outside_vat, user=user)
        bonus.state, bonus.letter, bonus.extra, bonus.decided_by = Bonus.State.GRANTED, letter, extra, user
        bonus.save()
        if not extras.has_next_invoice(bonus.contract):
            extras.settle_apart(extra, timezone.localdate(), user)


@transaction.atomic
def withdraw(bonus: Bonus, reason: str, user: str = "") -> Document:
    """Until it is invoiced. The customer gets a letter, and the bonus is undecided again."""
    numbering.lock()
    stored = Bonus.objects.filter(pk=bonus.pk, state=Bonus.State.GRANTED).first()
    if stored is None or stored.extra is None:
        raise Refusal(text("Someone has changed this in the meantime. Open it again."))
    extras.withdraw(stored.extra)
    letter = letters.withdrawal(stored, reason).issue(timezone.localdate(), user)
    proposing.reopen(stored)
    return letter
