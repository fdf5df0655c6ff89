"""Model and form fields for exact numbers."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from common import display
from common.numbers import trimmed
from common.tables import cells
from common.text import Refusal


class NumberInput(forms.DecimalField):
    """Takes a decimal comma or point and spaced thousands, in any language."""

    def __init__(self, **options: Any) -> None:
        options["widget"] = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
        super().__init__(**options)

    def to_python(self, value: Any) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return cells.number(str(value).strip())
        except Refusal as refusal:
            raise ValidationError(display.say(refusal.reasons[0])) from None

    def prepare_value(self, value: Any) -> Any:
        return display.number(value) if isinstance(value, Decimal) else value


class ExactField(models.DecimalField):
    """A decimal that comes back without padding zeros. SQLite keeps 15 digits, so none has more."""

    def from_db_value(self, value: Decimal | None, *_: Any) -> Decimal | None:
        return None if value is None else trimmed(value, self.decimal_places)

    def formfield(self, **options: Any) -> Any:  # type: ignore[override]
        return super().formfield(**{**options, "form_class": NumberInput})


class MoneyField(models.Field):
    """Złoty in Python and whole grosze in the database, so that sums are exact in SQLite too."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        grosze = Decimal(value).scaleb(2)
        if grosze != int(grosze):
            raise ValueError(f"{value} is not a whole number of grosze")
        return int(grosze)

    def formfield(self, **options: Any) -> Any:  # type: ignore[override]
        return super().formfield(**{"form_class": NumberInput, "max_digits": 14, "decimal_places": 2, **options})
