"""Profile values scaled by losses. Four more decimals keep a percentage with two of its own exact."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from billing.rating.inputs import Supply
from billing.rating.sources import require_profile
from common.calendar import first_hour, hours
from common.numbers import whole
from common.periods import Period
from customers.metering import series
from customers.metering.series import Slots

EXTRA = 10**4
FINE = series.SCALE * EXTRA


def scaled(values: Slots, loss_factor: Fraction) -> Slots:
    return values * whole(loss_factor, EXTRA)


def of_other_point(other: Supply, days: Period, shape: Callable[[Slots], Slots]) -> Slots:
    """Another point's import as `shape` gives it, with that contract's losses; 0 outside that contract."""
    slots = np.zeros(len(hours(days)) * 4, dtype=np.int64)
    values = shape(slots)
    per_hour = len(values) // len(hours(days))
    for part, terms in other.eras(days & other.days):
        factor = 1 + Fraction(terms.loss_active_pct or 0) / 100
        piece = scaled(shape(require_profile(other, "active_import", part)), factor)
        offset = (first_hour(part.start) - first_hour(days.start)) * per_hour
        values[offset : offset + len(piece)] = piece
    return values
