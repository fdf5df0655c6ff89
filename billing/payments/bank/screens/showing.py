import re
from collections.abc import Iterable
from typing import Any

from django.db.models import Model

from billing.delivery.bank import grouped_account
from common import views


def facts(record: Model, names: Iterable[str]) -> list[tuple[str, Any]]:
    """With Polish account numbers in groups, as people compare them."""
    return [
        (label, grouped_account(value) if re.fullmatch("[0-9]{26}", str(value)) else value)
        for label, value in views.facts(record, names)
    ]
