"""Values as requests may write them. Nothing is guessed or rounded."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, PlainValidator, StrictStr, WithJsonSchema

from common.calendar import WARSAW
from common.display import say
from common.periods import YEARS
from common.tables import cells
from common.text import Refusal, Text, text

T = TypeVar("T", bound=date)
_TOO_MUCH = 10**10


def _wrong(why: Text) -> ValueError:
    return ValueError(say(why))


def _exact(places: int, value: Any) -> Decimal:
    written = isinstance(value, str) and re.fullmatch(r"-?\d{1,30}(\.\d{1,30})?", value, re.ASCII)
    if not (written or type(value) in (int, Decimal)) or not (number := Decimal(value)).is_finite():
        raise _wrong(text('It must be a number, such as 1660.5 or "1660.5".'))
    if not 0 <= number < _TOO_MUCH:
        raise _wrong(text("It must be at least 0, and below {limit}.", limit=_TOO_MUCH))
    if number != (kept := round(number, places)):
        raise _wrong(text("It may have up to {places} decimals.", places=places))
    return kept.normalize().copy_abs()


def _dated(read: Callable[[str], T], shape: str, why: Text, value: Any) -> T:
    try:
        if isinstance(value, str) and re.fullmatch(shape, value, re.ASCII) and (found := read(value)).year in YEARS:
            return found
    except ValueError:
        pass
    raise _wrong(why)


def _one_line(value: str) -> str:
    if not value.replace("\N{NO-BREAK SPACE}", " ").isprintable() or len(value) > 500:
        raise _wrong(text("It must be one short line of text."))
    return value


_day = partial(_dated, date.fromisoformat, r"\d{4}-\d\d-\d\d", text("It must be a date, such as 2026-05-31."))
_month = partial(
    _dated, lambda value: date.fromisoformat(f"{value}-01"), r"\d{4}-\d\d", text("It must be a month, such as 2026-05.")
)
_moment = partial(
    _dated,
    datetime.fromisoformat,
    r"\d{4}-\d\d-\d\dT\d\d:\d\d(:00(\.0+)?)?(Z|[-+]\d\d:\d\d)",
    text("It must be a time with its offset, such as 2026-05-01T00:15+02:00."),
)
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d):\d\d(:\d\d)?(Z|[-+]\d\d:\d\d)?", re.ASCII)
_NUMBER = WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}], "examples": ["1660.5"]})


def _stamped_day(value: Any) -> date:
    """A day, or the day in official time of a stamp. One of 24:00 closes its own."""
    if not (isinstance(value, str) and (stamp := _STAMP.fullmatch(value))):
        return _day(value)
    try:
        moment = cells.moment(value)
        if stamp[2] == "24":
            return _day(stamp[1])
        return cells.stamped_day(f"{moment.astimezone(WARSAW) if moment.tzinfo else moment:%Y-%m-%d %H:%M}")
    except Refusal as refusal:
        raise _wrong(refusal.reasons[0]) from None


StampedDay = Annotated[
    date, PlainValidator(_stamped_day), WithJsonSchema({"type": "string", "examples": ["2026-05-31"]})
]
Line = Annotated[StrictStr, AfterValidator(_one_line)]
Day = Annotated[date, BeforeValidator(lambda value: _day(value))]
Month = Annotated[date, BeforeValidator(lambda value: _month(value)), WithJsonSchema({"type": "string"})]
Moment = Annotated[datetime, BeforeValidator(lambda value: _moment(value))]
# The importers then hold each value to its own column's limits.
Quantity = Annotated[Decimal, BeforeValidator(lambda value: _exact(6, value)), _NUMBER]
