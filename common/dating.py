"""The one rule for dates: nothing has happened in the future, and nothing comes before what it rests on.

A screen refuses such a date, and a command warns. A date far in the past is possible, so a screen only asks.
"""

from datetime import date, timedelta

from django.utils import timezone

from common import doubts
from common.text import Text, text

# Further back than this, a mistyped year is likelier than a late entry.
LONG_AGO = timedelta(days=330)


def not_in_future(what: Text, day: date) -> None:
    """`what` names the date with a capital letter, such as “The day of payment”."""
    if day > timezone.localdate():
        doubts.forbid(text("{what} is {day}, which is in the future.", what=what, day=day))


def not_before(what: Text, day: date, basis: Text, earliest: date) -> None:
    """`basis` names the earlier date with a small letter, such as “the contract's first day”."""
    if day < earliest:
        reason = text(
            "{what} is {day}, but {basis} is later: {earliest}.", what=what, day=day, basis=basis, earliest=earliest
        )
        doubts.forbid(reason)


def happened(what: Text, day: date) -> None:
    """For the day of something that is normally entered soon after it happens."""
    not_in_future(what, day)
    if doubts.on_screen() and day < timezone.localdate() - LONG_AGO:
        doubts.ask(text("{what} is {day}, about a year ago or more. Check the year.", what=what, day=day))
