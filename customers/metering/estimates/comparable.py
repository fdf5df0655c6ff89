"""The use of a comparable period, from real data only."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from common.findings import Parked
from common.numbers import rounded
from common.periods import Period, add_months
from common.text import Text, joined, text
from customers.metering import series
from customers.metering.channels import unit_of
from customers.metering.estimates.request import Request
from customers.metering.registers import TOTAL, Registers


@dataclass(frozen=True)
class Compared:
    # For each zone asked for, its use in the days to be estimated.
    use: dict[str, Fraction]
    how: Text


@dataclass(frozen=True)
class Evidence:
    main: Registers
    reserve: Registers
    profile: series.Profile

    def compare(self, register: str, zones: Sequence[str], days: Period, request: Request) -> Compared | None:
        for basis in request.bases:
            if basis == "reserve":
                if (use := _read(self.reserve, register, zones, days)) is not None:
                    return Compared(use, text("Taken from the reserve meter."))
                continue
            for other in _periods(basis, days, request.days):
                if (use := self._use(register, zones, other)) is not None:
                    factor = Fraction(days.days, other.days) * Fraction(request.pct) / 100
                    return Compared(
                        {zone: each * factor for zone, each in use.items()}, _how(register, use, other, days, request)
                    )
        return None

    def _use(self, register: str, zones: Sequence[str], days: Period) -> dict[str, Fraction] | None:
        if list(zones) == [TOTAL] and self.profile.covers(register, days):
            return {TOTAL: series.kwh(self.profile.slots(register, days))}
        return _read(self.main, register, zones, days)


def _periods(basis: str, days: Period, trouble: Period) -> list[Period]:
    """Outside the days of the trouble: as many months as are estimated, else a week, else one month further off."""
    start, stop = min(days.start, trouble.start), max(days.stop, trouble.stop)
    if basis == "last_year":
        earlier = Period(add_months(days.start, -12), add_months(days.stop, -12))
        return [earlier] if earlier.stop <= start else []
    months, week = max(round(days.months()), 1), timedelta(days=7)
    if basis == "previous":
        further = (Period(add_months(start, -n - 1), add_months(start, -n)) for n in range(12))
        return [Period(add_months(start, -months), start), next(further), Period(start - week, start), *further]
    return [Period(stop, add_months(stop, months)), Period(stop, add_months(stop, 1)), Period(stop, stop + week)]


def _read(registers: Registers, register: str, zones: Sequence[str], days: Period) -> dict[str, Fraction] | None:
    try:
        spans = {zone: registers.spans(register, days, zone) for zone in zones}
        if not days or any(span.closing.is_estimate for each in spans.values() for span in each):
            return None
        return {zone: sum((span.within(days) for span in each), Fraction()) for zone, each in spans.items()}
    except Parked:
        return None


def _how(register: str, use: dict[str, Fraction], other: Period, days: Period, request: Request) -> Text:
    how = text(
        "The daily mean of {first} – {last} is {mean} {unit}, for {count} day(s).",
        first=other.start,
        last=other.last,
        mean=rounded(sum(use.values(), Fraction()) / other.days, 3),
        unit=unit_of(register),
        count=days.days,
    )
    return how if request.pct == 100 else joined([how, text("Taken at {pct}%.", pct=request.pct)], " ")
