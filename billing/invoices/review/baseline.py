"""What a period would cost if the customer went on as before. Pure functions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from statistics import median

from billing.invoices.review.summary import EXTRA, ZERO, Billed, Key
from common.periods import Period

RECENT = 3
_YEAR = timedelta(days=365)
# Periods whose middles are this close count as the same time of year, and as the same season.
_SAME_TIME, _SAME_SEASON = timedelta(days=16), timedelta(days=46)


@dataclass(frozen=True, slots=True)
class Baseline:
    # `recent`, `last_year` or `season`, with the periods that the quantities come from.
    basis: str
    periods: Sequence[Billed]
    trend: Decimal
    # Quantity and net amount.
    charges: dict[Key, tuple[Decimal, Decimal]]

    @property
    def net(self) -> Decimal:
        return sum((net for _, net in self.charges.values()), ZERO)


def expected(draft: Billed, history: Sequence[Billed]) -> Baseline | None:
    """`history` is oldest first.

    Last year's period may be a yearly habit, such as a summer break, or an accident. Its season's median is thus
    tried as well, and the draft is measured against whichever is nearer.
    """
    if not history:
        return None
    if not (same := _year_before(draft, history, _SAME_TIME)):
        return _baseline("recent", history[-RECENT:], Decimal(1), draft, history)
    trend, season = _trend(history), _year_before(draft, history, _SAME_SEASON)
    options = [_baseline("last_year", same, trend, draft, history)]
    if len(season) >= RECENT:
        options.append(_baseline("season", season, trend, draft, history))
    net = sum(net for key, (_, net) in draft.charges.items() if key != EXTRA)
    return min(options, key=lambda each: abs(each.net - net))


def _year_before(billed: Billed, history: Sequence[Billed], within: timedelta) -> list[Billed]:
    def middle(days: Period) -> int:
        return days.start.toordinal() + days.days // 2

    wanted = middle(billed.days) - _YEAR.days
    return [each for each in history if abs(middle(each.days) - wanted) <= within.days]


def _trend(history: Sequence[Billed]) -> Decimal:
    """How daily use has lately stood to that of a year before. One such ratio alone may be an accident."""

    def ratios() -> Iterator[Decimal]:
        for late in history[-RECENT:]:
            if (found := _year_before(late, history, _SAME_TIME)) and (early := found[0]).kwh:
                yield Decimal(late.kwh * early.days.days) / (early.kwh * late.days.days)

    found = list(ratios())
    return median(found if len(found) == RECENT else [*found, Decimal(1)]) if len(found) > 1 else Decimal(1)


@lru_cache(maxsize=1024)
def _months(days: Period) -> Decimal:
    months = days.months()
    return Decimal(months.numerator) / months.denominator


def _baseline(
    basis: str, periods: Sequence[Billed], trend: Decimal, draft: Billed, history: Sequence[Billed]
) -> Baseline:
    recent = history[-RECENT:]
    charges = {}
    # Each charge at its latest price.
    for key, (quantity, net) in {key: sums for each in history for key, sums in each.charges.items()}.items():
        is_dropped = not any(key in each.charges for each in (*recent, draft))
        if key == EXTRA or is_dropped or not quantity:
            continue
        if key[1].endswith("month"):
            # A short February costs a whole month, and contracted power has no season.
            # These change by contract or by law, so the latest whole period shows best what is usual now.
            latest = recent[-1:] if _months(recent[-1].days) % 1 == 0 else recent
            usual = median(_quantity(each, key) / _months(each.days) for each in latest) * _months(draft.days)
        else:
            # A charge that came in since last year, and is now on every invoice, has only its recent periods.
            is_new = not any(key in each.charges for each in periods) and all(key in each.charges for each in recent)
            sources, factor = (recent, Decimal(1)) if is_new else (periods, trend)
            usual = median(_quantity(each, key) / each.days.days for each in sources) * draft.days.days * factor
        if usual:
            charges[key] = usual, usual * net / quantity
    return Baseline(basis, periods, trend, charges)


def _quantity(billed: Billed, key: Key) -> Decimal:
    return billed.charges.get(key, (ZERO,))[0]
