"""National figures that are possible but are more likely typing slips."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from common.periods import add_months
from common.text import Text, joined, text
from tariffs.national import INTEREST, KINDS, Figure, National

_BANDS = [f"capacity_flat_{band}" for band in range(1, 5)]
# What the law has set so far, with a wide margin.
_USUAL = {
    "vat": ("5", "30"),
    "oze": ("0.5", "40"),
    "cogeneration": ("0.5", "25"),
    "capacity": ("0.04", "0.9"),
    "reference_price": ("80", "2000"),
    **dict.fromkeys(INTEREST, ("4", "30")),
    **dict.fromkeys(_BANDS, ("1", "120")),
}
# Both have been set at zero for whole years.
_MAY_BE_ZERO = ("oze", "cogeneration")
_JUMP = 3


def slips(figure: Figure, national: National, today: date) -> Iterator[Text]:
    """`national` already holds the figure, and those entered together with it."""
    kind = KINDS[figure.kind]
    for cause in (*_of_value(figure, national), *_of_days(figure, today)):
        yield text(
            "{name} from {day}, {value}: {cause}",
            name=kind.name,
            day=figure.first,
            value=joined([figure.value, kind.unit] if kind.unit else [figure.value], " "),
            cause=cause,
        )


def _of_value(figure: Figure, national: National) -> Iterator[Text]:
    if figure.kind not in _USUAL:
        return
    value, unit, before = figure.value, KINDS[figure.kind].unit, national.before(figure.kind, figure.first)
    low, high = map(Decimal, _USUAL[figure.kind])
    if not low <= value <= high and (value or figure.kind not in _MAY_BE_ZERO):
        if unit == "%" and low <= value * 100 <= high:
            yield text("it looks like a fraction. As a percentage it is {meant}.", meant=_times(value, 100))
        elif unit == "zł/MWh" and low <= value * 1000 <= high:
            yield text("it looks like a rate per kWh. Per MWh it is {meant}.", meant=_times(value, 1000))
        else:
            yield text("it is usually between {low} and {high}.", low=low, high=high)
    elif before and before.value and not before.value / _JUMP < value < before.value * _JUMP:
        yield text("it is far from the one before, which is {before}.", before=before.value)
    elif figure.kind in _BANDS:
        bands = [each.value for band in _BANDS if (each := national.find(band, figure.first))]
        place = bands.index(value)
        if bands.count(value) > 1 or place != sorted(bands).index(value):
            yield text("the four flat fees should rise with the year's use.")


def _times(value: Decimal, factor: int) -> Decimal:
    return Decimal(f"{(value * factor).normalize():f}")


def _of_days(figure: Figure, today: date) -> Iterator[Text]:
    if figure.kind in _USUAL and figure.first.year > today.year + 1:
        yield text("that is too far ahead to be known. Check the year.")
    if KINDS[figure.kind].dated and figure.last and figure.last >= add_months(figure.first, 12):
        yield text("it runs to {last}, which is more than a year. Check the year.", last=figure.last)
