"""Interest on one debt, span by span."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from common.calendar import day_type
from common.numbers import money
from common.periods import DAY, Period
from common.text import Text, text

# Also in a leap year.
YEAR = 365


@dataclass(frozen=True)
class Span:
    """Days with one amount owed and one rate."""

    days: Period
    owed: Decimal
    pct: Decimal

    @property
    def count(self) -> int:
        return (self.days.stop - self.days.start).days

    @property
    def interest(self) -> Decimal:
        return money(Fraction(self.owed) * Fraction(self.pct) * self.count / (100 * YEAR))

    def working(self) -> Text:
        return text(
            "{first} – {last}: {owed} zł × {pct}% × {count}/365 = {interest} zł.",
            first=self.days.start,
            last=self.days.last,
            owed=self.owed,
            pct=self.pct,
            count=self.count,
            interest=self.interest,
        )


def last_day_to_pay(due_date: date) -> date:
    """A term that ends on a Saturday or a day off runs to the next working day (art. 115 of the Civil Code)."""
    while day_type(due_date) != "working":
        due_date += DAY
    return due_date


def spans(
    principal: Decimal,
    late: Period,
    payments: Sequence[tuple[date, Decimal]],
    pct_on: Callable[[date], Decimal],
    rate_changes: Iterable[date],
) -> list[Span]:
    """The day of a payment still bears interest."""
    found: list[Span] = []
    if late.start >= late.stop:
        return found
    for days in late.split({*rate_changes, *(day + DAY for day, _ in payments)}):
        owed = principal - sum(amount for day, amount in payments if day < days.start)
        if owed <= 0:
            break
        span = Span(days, owed, pct_on(days.start))
        if found and (found[-1].owed, found[-1].pct) == (span.owed, span.pct):
            span = Span(Period(found.pop().days.start, days.stop), owed, span.pct)
        found.append(span)
    return found
