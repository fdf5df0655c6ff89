"""Checks that the ledger holds what the bank moved."""

from collections.abc import Iterator

from django.db.models import Case, F, Sum, Value, When
from django.db.models.functions import Coalesce

from billing.payments.bank.models import Transfer
from common.fields import MoneyField
from common.text import Text, text


def faults() -> Iterator[Text]:
    expected = Case(When(state=Transfer.State.MATCHED, then=-F("amount")), default=Value(0), output_field=MoneyField())
    booked = Coalesce(Sum("bookings__entry__amount"), Value(0), output_field=MoneyField())
    for wrong in Transfer.objects.annotate(booked=booked).exclude(booked=expected):
        yield text(
            "The transfer of {amount} zł of {day} differs from its entries in the ledger.",
            amount=wrong.amount,
            day=wrong.day,
        )
