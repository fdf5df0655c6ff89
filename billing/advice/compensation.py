"""What compensating reactive energy would save, and how large a device the profile calls for."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import ceil

import numpy as np

from billing.advice.year import Year
from billing.rating import reactive
from customers.metering import series

_CHARGES = {"reactive_inductive": reactive.reactive_inductive, "reactive_capacitive": reactive.reactive_capacitive}


@dataclass(frozen=True)
class Compensation:
    # The charge, which is also the name of its channel.
    charge: str
    saving: Decimal
    months: int
    kvar: int | None
    # For inductive energy: the size that holds tg φ₀ in every interval, and not only on each month's totals.
    ample_kvar: int | None


def advise(year: Year) -> list[Compensation]:
    found = []
    for charge in _CHARGES:
        if saving := year.present.of(charge):
            kvar = _size(year, charge)
            ample = _ample_size(year) if kvar and charge == "reactive_inductive" else None
            found.append(Compensation(charge, saving, len(year.present.months_with(charge)), kvar, ample))
    return found


def _ample_size(year: Year) -> int | None:
    profile, months = year.supply.profile, year.present.months_with("reactive_inductive")
    if not all(profile.covers("active_import", month) for month in months):
        return None
    allowed, per = year.segment(year.terms).tg_phi0.as_integer_ratio()
    excesses = (
        series.power(profile.slots("reactive_inductive", month)) * per
        - series.power(profile.slots("active_import", month)) * allowed
        for month in months
    )
    return ceil(Fraction(max(int(excess.max()) for excess in excesses), per * series.SCALE))


def _size(year: Year, channel: str) -> int | None:
    """The smallest device that leaves nothing to charge, if it follows the load exactly and never overshoots."""
    supply, months = year.under(year.terms), year.present.months_with(channel)
    if not all(supply.profile.covers(channel, month) for month in months):
        return None
    metered = {
        (each, month.start): supply.profile.slots(each, month) for each in supply.profile.channels for month in months
    }
    drawn = {month.start: series.power(metered[channel, month.start]) for month in months}

    def is_enough(kvar: int) -> bool:
        left = {(channel, first): np.maximum(power - kvar * series.SCALE, 0) // 4 for first, power in drawn.items()}
        compensated = replace(supply, profile=series.Profile(metered | left))
        return not any(year.lines(compensated, [_CHARGES[channel]], [month]) for month in months)

    sizes = range(1, ceil(Fraction(max(int(power.max()) for power in drawn.values()), series.SCALE)) + 1)
    place = bisect_left(sizes, True, key=is_enough)
    return sizes[place] if place < len(sizes) else None
