"""Questions about a typed figure that may have a digit too many or too few. `what` is the figure's label."""

from decimal import Decimal
from fractions import Fraction

from common import doubts
from common.numbers import trimmed
from common.text import Value, text

Number = Decimal | Fraction | int
# A tenfold slip stays beyond this even where the true figure is well off the expected one.
TIMES = 3
# The prices of energy that are not asked about, in zł/MWh.
USUAL_PRICES = (100, 2000)


def usual(what: Value, value: Number | None, least: Number, most: Number) -> None:
    if value is not None and value > most:
        doubts.ask(text("{what}: {value} is unusually high. Check the figure.", what=what, value=trimmed(value, 3)))
    elif value is not None and value < least:
        doubts.ask(text("{what}: {value} is unusually low. Check the figure.", what=what, value=trimmed(value, 3)))


def near(what: Value, value: Number | None, expected: Number | None) -> None:
    """`expected` is what the stored data gives for the same figure."""
    if value is None or not expected:
        return
    low, high = sorted((Fraction(value), Fraction(expected)))
    if high > TIMES * low:
        question = text(
            "{what}: {value} is far from the {expected} that the stored data gives. Check the figure.",
            what=what,
            value=trimmed(value, 3),
            expected=trimmed(expected, 3),
        )
        doubts.ask(question)


def drawable(what: Value, kwh: Number, hours: Number, kw: Decimal) -> None:
    """`kw` is the point's limit, from `common.power`."""
    if Fraction(kwh) > Fraction(kw) * Fraction(hours):
        question = text(
            "{what}: {kwh} kWh is more than {kw} kW can deliver in {hours} h. Check the figures.",
            what=what,
            kwh=trimmed(kwh, 3),
            kw=trimmed(kw, 3),
            hours=trimmed(hours, 2),
        )
        doubts.ask(question)
