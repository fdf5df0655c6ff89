"""Which tariffs, groups and areas the contracts use, for `tariffs.usage`."""

from collections import defaultdict
from datetime import date
from itertools import groupby
from operator import itemgetter

from common.periods import DAY, Period
from customers.models import Terms
from tariffs.usage import Use

_NO_DAYS = Period(date.max, date.max)
_OF_CONTRACT = [f"contract__{name}" for name in ("number", "start", "end", "billed_until", "invoiced_until")]


def uses() -> list[Use]:
    terms = Terms.objects.current().order_by("contract_id", "start")
    rows = terms.values_list(*_OF_CONTRACT, "start", "tariff__code", "group", "area").iterator()
    alike: dict[tuple[str, str, str, Period, Period], list[str]] = defaultdict(list)
    for (number, start, end, elsewhere, here), own in groupby(rows, itemgetter(slice(5))):
        ours = max(start, elsewhere + DAY if elsewhere else start)
        first_unbilled = max(ours, here + DAY if here else ours)
        invoiced, unbilled = Period(ours, first_unbilled), Period(first_unbilled, end + DAY if end else date.max)
        stop = date.max
        for *_, first, tariff, group, area in reversed(list(own)):
            days, stop = Period(first, stop), first
            alike[tariff, group, area, days & invoiced or _NO_DAYS, days & unbilled or _NO_DAYS].append(number)
    return [Use(*key, tuple(numbers)) for key, numbers in alike.items()]
