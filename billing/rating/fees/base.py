"""What bonuses and one-off fees share: checked requests, and lines of a single day."""

import difflib
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from billing.rating.lines import Line, Price
from common.numbers import Exact, money, price, trimmed
from common.periods import Period
from common.text import Refusal, Text, text
from tariffs import consistency, fileformat
from tariffs.shapes import Workable
from tariffs.spec import Tariff

T = TypeVar("T")


def _no_switch(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _item(value: Any) -> Any:
    return str(value).strip().lower() if isinstance(value, str | int) else value


Amount = Annotated[Decimal, Field(ge=0, lt=10**10, decimal_places=6), Workable]
Positive = Annotated[Decimal, Field(gt=0, lt=10**10, decimal_places=6), Workable]
Money = Annotated[Decimal, Field(ge=0, lt=10**10, decimal_places=2), Workable]
Count = Annotated[int, Field(ge=1, le=10_000), BeforeValidator(_no_switch)]
Item = Annotated[str, BeforeValidator(_item)]


class Entry(BaseModel):
    """A row inside a request."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)


class Request(Entry):
    """Building one from values that make no sense raises `Refusal`, which names each bad field."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            reasons = fileformat.explain(error)
            for index, each in enumerate(error.errors()[: len(reasons)]):
                if each["type"] == "extra_forbidden":
                    reasons[index] = _unknown_key(fileformat.key(each["loc"]), type(self).model_fields)
            raise Refusal(*reasons) from None


def _unknown_key(key: str, known: Iterable[str]) -> Text:
    if close := difflib.get_close_matches(key, list(known), 1):
        return consistency.at(key, text("This key is not known here. Did you mean “{key}”?", key=close[0]))
    return consistency.at(key, text("This key is not known here."))


def given(value: T | None, name: Text) -> T:
    """A value that this request cannot do without."""
    if value is None:
        raise Refusal(text("This calculation needs: {name}.", name=name))
    return value


def printed(tariff: Tariff, value: Decimal | None, name: Text | str) -> Decimal:
    """A figure that the tariff must have for this request."""
    if value is None:
        raise Refusal(text("Tariff {tariff} has no figure for: {name}.", tariff=tariff.id, name=name))
    return price(value)


def line(
    charge: str,
    day: date,
    *,
    quantity: Exact = 1,
    unit: str = "item",
    unit_price: Exact,
    detail: Text,
    formula: Text,
    inputs: Iterable[Text] = (),
    clause: str,
) -> Line:
    return Line(
        charge=charge,
        days=Period.through(day, day),
        quantity=trimmed(quantity),
        unit=unit,
        price=Price(price(unit_price), unit),
        formula=formula,
        inputs=tuple(inputs),
        clause=clause,
        detail=detail,
    )


def total(lines: Iterable[Line]) -> Decimal:
    return money(sum(each.net for each in lines))
