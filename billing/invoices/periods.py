"""Which days a contract's next invoice covers."""

from collections.abc import Iterable
from datetime import date

from common.findings import Parked
from common.periods import DAY, Period, add_months
from common.text import text
from customers.models import Contract


def due_month(contract: Contract, billing_months: int) -> date | None:
    """The first day of the month in which the next period should end; None once the contract is billed to its end."""
    start = contract.first_unbilled
    if start not in contract.days:
        return None
    if contract.by_readings:
        month = add_months((start - DAY).replace(day=1), billing_months)
    else:
        month = add_months(start.replace(day=1), billing_months - 1)
    return min(month, contract.end.replace(day=1)) if contract.end else month


def is_due(contract: Contract, billing_months: int, month: date) -> bool:
    """A period from reading to reading waits for its reading, so it may end in a later month."""
    due = due_month(contract, billing_months)
    return due is not None and (due == month or (contract.by_readings and due < month))


def ending_in(contract: Contract, month: date, reading_days: Iterable[date]) -> Period:
    whole = Period(contract.first_unbilled, Period.month_of(month).stop)
    if not contract.by_readings or contract.days.stop <= whole.stop:
        return whole & contract.days
    last = max((day for day in reading_days if day in whole and day >= month), default=None)
    if last is None:
        raise Parked("reading_missing", text("The period ends with a reading, and this month has none."))
    return Period.through(whole.start, last)
