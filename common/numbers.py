"""Exact arithmetic. Shares are fractions until they are printed; rounding is half up, away from zero."""

from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Exact: TypeAlias = int | Decimal | Fraction

QUANTITY_DIGITS = 6
PRICE_DIGITS = 8


def whole(value: Exact, scale: int = 1) -> int:
    """The integer nearest to value × scale."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * scale + denominator) // (2 * denominator)
    return -units if numerator < 0 else units


def rounded(value: Exact, digits: int) -> Decimal:
    return Decimal(whole(value, 10**digits)).scaleb(-digits)


def money(value: Exact) -> Decimal:
    return rounded(value, 2)


def trimmed(value: Exact, digits: int = QUANTITY_DIGITS, *, keep: int = 0) -> Decimal:
    """Rounded to `digits`, then without trailing zeros beyond `keep` decimals."""
    units = whole(value, 10**digits)
    while digits > keep and units % 10 == 0:
        units //= 10
        digits -= 1
    return Decimal(units).scaleb(-digits)


def price(value: Exact) -> Decimal:
    """A unit price as it is printed."""
    return trimmed(value, PRICE_DIGITS, keep=2)
