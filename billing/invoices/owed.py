"""The days that an issued invoice should cover today, when its contract's edges have been mended since."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max

from billing.invoices import periods
from billing.invoices.models import Part
from common.periods import DAY, Period
from customers.models import Contract


def days(contract: Contract, part: Part, eras: Sequence[periods.Era]) -> Period:
    """Without days that are no longer the contract's to bill, and with those that were wrongly skipped before it."""
    first = part.first
    if contract.skipped_before and first <= contract.skipped_before:
        # It reaches back only as far as the invoice or the prepaid days before it, so no day is billed twice.
        billed = contract.parts.filter(last__lt=first).aggregate(last=Max("last"))["last"]
        prepaid = (min(run.stop, first) for run in periods.prepaid_days(contract, eras) if run.start < first)
        first = max([billed + DAY if billed else date.min, *prepaid])
    return Period.through(first, part.last) & Period(contract.billed_from, contract.days.stop)
