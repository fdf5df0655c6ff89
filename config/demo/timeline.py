"""Which months the demonstration covers."""

from dataclasses import dataclass
from datetime import date

from common.periods import Period, add_months
from common.text import Refusal, text
from tariffs import store

TARIFF = "elwo-2026"
INVOICED_MONTHS = 3


@dataclass(frozen=True)
class Timeline:
    # The months that are already invoiced, and the one that is left to bill.
    invoiced: list[date]
    month: Period

    @property
    def metered(self) -> Period:
        """Long enough for the chart of the first invoice to be full."""
        return Period(add_months(self.month.start, -INVOICED_MONTHS - 12), self.month.stop)

    @property
    def first_billed(self) -> date:
        return min([*self.invoiced, self.month.start])

    def day(self, number: int) -> date:
        return self.month.start.replace(day=number)


def on(today: date) -> Timeline:
    """Ends with the last full month, or the nearest one for which there are rates and national figures."""
    national = store.national()
    billable = [
        month.start
        for tariff in store.active([TARIFF])
        if tariff.id == TARIFF
        for month in tariff.validity.by_month()
        if month == Period.month_of(month.start) and not national.missing(month.start) + national.missing(month.last)
    ]
    if not billable:
        raise Refusal(text("The demonstration needs tariff {tariff} and its national figures.", tariff=TARIFF))
    past = [month for month in billable if add_months(month, 1) <= today] or billable[:1]
    return Timeline(past[-1 - INVOICED_MONTHS : -1], Period.month_of(past[-1]))
