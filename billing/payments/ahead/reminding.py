"""What the dashboard says of forecasts and prepaid meters."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from billing.payments.ahead import forecasting, prepaid, settling
from common.text import Text, text


def items(today: date) -> Iterator[tuple[Text, str, int, bool]]:
    """What, where, how many, and whether it is urgent."""
    page = reverse("ahead:overview")
    yield text("Forecasts to issue"), page, sum(1 for _ in forecasting.due(today.replace(day=1))), False
    yield text("Forecasts that no invoice will deduct"), f"{page}#stranded", settling.stranded().count(), True
    yield (
        text("Prepaid meters with no purchase last month or since"),
        f"{page}#meters",
        prepaid.idle(today).count(),
        False,
    )
    left = sum(1 for _ in prepaid.to_close(today))
    yield text("Prepaid meters with last fixed charges to invoice"), f"{page}#closing", left, False
