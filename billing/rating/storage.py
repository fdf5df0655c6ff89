"""Energy storage pays for what it keeps, and for a share of its power."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from billing.rating.energy import ByZone, Energy, running_whole
from billing.rating.inputs import Supply
from billing.rating.segments import Segment
from billing.rating.sources import Sources, more_than_taken, require_profile, split_hours
from common.numbers import rounded, whole
from common.periods import Period
from common.text import Text, text
from customers.metering import series


@dataclass(frozen=True, slots=True)
class Storage:
    kept: ByZone
    power_factor: Decimal
    working: Text


def measure(supply: Supply, segments: Sequence[Segment], sources: Sources, energy: Energy) -> Storage | None:
    intake, output = {}, Fraction()
    for segment in segments:
        if segment.terms.storage == "in_plant":
            intake[segment], fed = _inside_plant(supply, segment, sources, energy)
        elif segment.terms.storage:
            recipe = [("active_import", Fraction(1))]
            if sources.exists("other_use", segment.days):
                recipe.append(("other_use", Fraction(-1)))
            intake[segment] = energy.exact(segment, tuple(recipe), segment.zoning)
            fed = sources.total("active_export", segment.days)
        else:
            continue
        output += fed * _pumped_share(sources, segment.days) if segment.terms.storage == "pumped" else fed
    if not intake:
        return None
    taken = running_whole(intake)
    ep, ew = sum(sum(zones.values()) for zones in taken.values()), whole(output)
    factor = rounded(1 - min(Fraction(ew, ep), Fraction(1)) if ep else 0, 2)
    share = Fraction(max(ep - ew, 0), ep or 1)
    kept = running_whole({s: {zone: kwh * share for zone, kwh in zones.items()} for s, zones in taken.items()})
    working = text(
        "Storage took {ep} kWh and returned {ew} kWh; it keeps {kept} kWh, and K = {k}.",
        ep=ep,
        ew=ew,
        kept=max(ep - ew, 0),
        k=factor,
    )
    return Storage(kept, factor, working)


def _pumped_share(sources: Sources, days: Period) -> Fraction:
    """With natural inflow, only the water that was pumped up returns stored energy."""
    pumped, total = sources.total("water_pumped", days), sources.total("water_total", days)
    return min(pumped / total, Fraction(1)) if total else Fraction()


def _inside_plant(
    supply: Supply, segment: Segment, sources: Sources, energy: Energy
) -> tuple[dict[str, Fraction], Fraction]:
    """Interval by interval: the charge that came from the grid, and the store's share of what was fed in."""
    channels = ["active_import", "active_export", "storage_in", "storage_out", "generation"]
    channels += ["other_use"] * sources.exists("other_use", segment.days)
    slots = [require_profile(supply, channel, segment.days) for channel in channels]
    by_hour = any((each == series.SAME_HOUR).any() for each in slots)
    taken, fed, charged, released, generated, *other = [series.hourly(each) if by_hour else each for each in slots]
    if other and (other[0] > taken + generated + released).any():
        raise more_than_taken("other_use")
    from_grid = np.minimum(charged, np.maximum(taken - sum(other), 0))
    returned = sum(
        whole(Fraction(out * store, store + plant))
        for out, store, plant in zip(fed.tolist(), released.tolist(), generated.tolist(), strict=True)
        if store
    )
    zones = split_hours(from_grid if by_hour else series.hourly(from_grid), segment.days, segment.zoning)
    factor = energy.loss_factor(segment)
    return {zone: kwh * factor for zone, kwh in zones.items()}, Fraction(returned, series.SCALE)
