"""Which days a contract's next invoice covers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Protocol

from common.findings import Parked
from common.periods import DAY, Period, add_months
from common.text import text
from customers.models import Contract, Terms


class Era(Protocol):
    """What periods need of a contract's terms."""

    @property
    def start(self) -> date: ...
    @property
    def billing_months(self) -> int: ...
    @property
    def prepaid(self) -> bool: ...


def eras_of(contracts: Iterable[int]) -> dict[int, list[Era]]:
    rows: Any = Terms.objects.current().filter(contract__in=contracts)
    found = defaultdict(list)
    for row in rows.values_list("contract", "start", "billing_months", "prepaid", named=True):
        found[row.contract].append(row)
    return found


def prepaid_days(contract: Contract, eras: Sequence[Era]) -> list[Period]:
    """Each unbroken run of them. The first terms also cover any days before their start."""
    edges = [date.min, *(era.start for era in eras[1:]), date.max]
    return contract.days.gaps(Period(*edges[n : n + 2]) for n, era in enumerate(eras) if not era.prepaid)


def unbilled(contract: Contract, eras: Sequence[Era]) -> Period | None:
    """The next run of days to bill by period, which leaves out those with a prepaid meter."""
    left = Period(contract.first_unbilled, contract.days.stop).gaps(prepaid_days(contract, eras))
    return left[0] if left else None


def length(days: Period, eras: Sequence[Era]) -> int:
    return next((era for era in reversed(eras) if era.start <= days.start), eras[0]).billing_months


def due_month(contract: Contract, days: Period, billing_months: int) -> date:
    """The first day of the month in which the first period of the unbilled `days` should end."""
    if contract.by_readings:
        month = add_months((days.start - DAY).replace(day=1), billing_months)
    else:
        month = add_months(days.start.replace(day=1), billing_months - 1)
    return min(month, days.last.replace(day=1))


def is_due(contract: Contract, due: date, month: date) -> bool:
    """A period from reading to reading waits for its reading, so it may end in a later month."""
    return due == month or (contract.by_readings and due < month)


def ending_in(contract: Contract, days: Period, month: date, reading_days: Iterable[date]) -> Period:
    whole = Period(days.start, Period.month_of(month).stop)
    if not contract.by_readings or days.stop <= whole.stop:
        return whole & days
    last = max((day for day in reading_days if day in whole and day >= month), default=None)
    if last is None:
        raise Parked("reading_missing", text("The period ends with a reading, and this month has none."))
    return Period.through(whole.start, last)
