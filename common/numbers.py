"""Exact arithmetic. Shares are fractions until they are printed; rounding is half up, away from zero."""

from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import TypeAlias

Exact: TypeAlias = int | Decimal | Fraction

QUANTITY_DIGITS = 6
PRICE_DIGITS = 8
_UNROUNDED = Context(prec=MAX_PREC)


def times(one: Exact, other: Exact) -> Exact:
    """The exact product. Decimals multiply many times faster than fractions."""
    if isinstance(one, (Decimal, int)) and isinstance(other, (Decimal, int)):
        return _UNROUNDED.multiply(one, other)
    (a, b), (c, d) = one.as_integer_ratio(), other.as_integer_ratio()
    return Fraction(a * c, b * d)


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
    units, denominator = value.as_integer_ratio()
    if denominator == 1 and not keep:
        return Decimal(units)
    size = (2 * abs(units) * 10**digits + denominator) // (2 * denominator)
    units = -size if units < 0 else size
    while digits > keep and units % 10 == 0:
        units //= 10
        digits -= 1
    return Decimal(units).scaleb(-digits)


def price(value: Exact) -> Decimal:
    """A unit price as it is printed."""
    return trimmed(value, PRICE_DIGITS, keep=2)
