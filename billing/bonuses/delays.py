"""The days that the bonus for a late answer pays for."""

from datetime import timedelta

from billing.bonuses.models import Bonus
from common.periods import DAY, Period
from common.text import text


def days_of(bonus: Bonus) -> Period:
    """A delay ends with the day of the event. A late answer's is the whole of it, whichever bonus pays for a day."""
    if bonus.late_answer:
        return Period.through(bonus.late_answer.due + DAY, bonus.day)
    return Period(bonus.day + DAY - timedelta(days=bonus.days or 1), bonus.day + DAY)


def count(bonus: Bonus) -> None:
    """Leaves out the days that a clerk's own bonuses are for at this moment. Stores nothing."""
    complaint, delay = bonus.late_answer, days_of(bonus)
    assert complaint
    typed = bonus.contract.bonuses.filter(standard=bonus.standard, late_answer=None).exclude(state=Bonus.State.DECLINED)
    bonus.days = sum(gap.days for gap in delay.gaps(map(days_of, typed)))
    grounds = [
        text(
            "Complaint {complaint} was received on {received}. It was due on {due}, and was dealt with on {done}.",
            complaint=str(complaint),
            received=complaint.received_on,
            due=complaint.due,
            done=delay.last,
        )
    ]
    if bonus.days < delay.days:
        grounds.append(text("Days of this delay that another bonus is for: {days}.", days=delay.days - bonus.days))
    bonus.grounds = [each.dump() for each in grounds]
    bonus.obstacles = [] if bonus.days else bonus.grounds[-1:]
