"""Asking for a bonus or fee under a shipped tariff, without a database."""

from datetime import date
from decimal import Decimal

import pytest

from billing.rating.fees import requests
from billing.rating.fees.base import total
from billing.rating.inputs import Law
from common.text import Refusal
from tariffs.national import Figure, National
from tests.tariffs.support import SHIPPED, shipped

TARIFFS = {code: shipped(code) for code in SHIPPED}
NATIONAL = National(
    [
        Figure("transitional_due", date(2000, 1, 1), date(2025, 12, 31), Decimal(1)),
        Figure("transitional_due", date(2026, 1, 1), None, Decimal(0)),
        Figure("reference_price", date(2010, 4, 1), date(2011, 3, 31), Decimal("197.21")),
        Figure("reference_price", date(2011, 4, 1), date(2012, 3, 31), Decimal("195.32"), confirmed=False),
    ]
)


def lines(kind, tariff, law=None, **asked):
    return requests.answer({"kind": kind, "tariff": tariff, **asked}, law or Law(TARIFFS.values(), NATIONAL))


def net(kind, tariff, **asked):
    return str(total(lines(kind, tariff, **asked)))


def refused(kind, tariff, **asked):
    with pytest.raises(Refusal) as refusal:
        lines(kind, tariff, **asked)
    return str(refusal.value)
