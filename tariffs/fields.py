"""The columns that the tariff's tables are made of."""

from decimal import Decimal
from typing import Any

from django.db import models

from common.fields import ExactField


def figure(label: Any, default: int | str | None = None, **options: Any) -> ExactField:
    if default is None:
        return ExactField(label, max_digits=15, decimal_places=8, **{"null": True, "blank": True, **options})
    return ExactField(label, max_digits=15, decimal_places=8, default=Decimal(default), **options)


def words(label: Any, length: int = 200, **options: Any) -> models.CharField:
    return models.CharField(label, max_length=length, blank=True, **options)
