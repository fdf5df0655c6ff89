"""A model field's limits as a check of cells. Bulk writes skip validation, and SQLite keeps whatever it is given."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from common.text import Refusal, joined, text

_SMALL_INTEGERS = (0, 32767)


def of(model: type[models.Model], name: str) -> Callable[[Any], None]:
    field: Any = model._meta.get_field(name)
    low, high = _SMALL_INTEGERS if isinstance(field, models.PositiveSmallIntegerField) else (None, None)
    # Not `validators`, which asks the database for its ranges.
    for validator in field._validators:
        if isinstance(validator, MinValueValidator):
            low = validator.limit_value
        elif isinstance(validator, MaxValueValidator):
            high = validator.limit_value

    def check(value: Any) -> None:
        if isinstance(value, str) and field.max_length and len(value) > field.max_length:
            raise Refusal(text("The text is longer than {most} characters.", most=field.max_length))
        if low is not None and high is not None and not low <= value <= high:
            raise Refusal(text("{value} is outside the range from {low} to {high}.", value=value, low=low, high=high))
        if isinstance(value, Decimal) and value != round(value, field.decimal_places):
            raise Refusal(text("{value} has more than {most} decimals.", value=value, most=field.decimal_places))
        if isinstance(value, int) and field.choices and value not in dict(field.choices):
            choices = joined(code for code, _ in field.choices)
            raise Refusal(text("“{value}” is not one of: {choices}.", value=value, choices=choices))

    return check
