"""The most power that a delivery point can plausibly draw. Meter data, drafts and corrections are all held to it."""

from decimal import Decimal

# Where the connection power is not known, this many times the contracted power stands in for it.
TIMES_CONTRACTED = 3


def limit(connection_kw: Decimal | None, contracted_kw: Decimal) -> Decimal:
    """`contracted_kw` is the highest of the days in question."""
    return TIMES_CONTRACTED * contracted_kw if connection_kw is None else connection_kw
