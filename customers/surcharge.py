"""How long the surcharge for reduced power lasts. Forms, imports and rating all judge it here.

It is due for the period that the reduction covers. That ends when the power is restored, or with the year for which
the power had been ordered.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Protocol

from common.numbers import trimmed
from common.text import Text, text


class Era(Protocol):
    """What the rule needs of a contract's terms."""

    @property
    def start(self) -> date: ...
    @property
    def power_reduced(self) -> bool: ...
    @property
    def highest_kw(self) -> Decimal: ...


def objection(eras: Sequence[Era], day: date) -> Text | None:
    """Why the last of these terms, given oldest first, should not bear the surcharge on the day."""
    return not_reduced(eras) or _outlived(eras, day)


def not_reduced(eras: Sequence[Era]) -> Text | None:
    last = eras[-1]
    if not last.power_reduced or len(eras) < 2:
        return None
    plain = next((each for each in reversed(eras) if not each.power_reduced), None)
    # Where even the first terms bear it, the power before the reduction is unknown, and any rise may have restored it.
    restored = last.highest_kw >= plain.highest_kw if plain else last.highest_kw > eras[0].highest_kw
    if not restored:
        return None
    return text(
        "The terms from {day} bear the surcharge for reduced power, but {kw} kW is not below the earlier {before} kW.",
        day=last.start,
        kw=trimmed(last.highest_kw),
        before=trimmed((plain or eras[0]).highest_kw),
    )


def _outlived(eras: Sequence[Era], day: date) -> Text | None:
    if not eras[-1].power_reduced:
        return None
    reductions = (
        after.start
        for before, after in pairwise(eras)
        if not before.power_reduced or after.highest_kw < before.highest_kw
    )
    since = max(reductions, default=eras[0].start)
    if day.year <= since.year:
        return None
    return text(
        "The surcharge for reduced power has run since {day}. It ends with the year for which the power was ordered.",
        day=since,
    )
