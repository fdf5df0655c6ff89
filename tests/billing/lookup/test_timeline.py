from datetime import date, timedelta
from decimal import Decimal

from billing.lookup import timeline
from customers.models import Contract
from tests.helpers import bill, contract, metered, read


def test_a_customers_events_come_newest_first(installed):
    made = metered()
    metered(2), bill("2026-05")
    events, more = timeline.page(made.customer, 1)
    assert [(str(event.day), event.what, event.amount) for _topic, event in events] == [
        ("2026-06-05", "Invoice FV/2026/000001", Decimal("374.85")),
        ("2026-05-31", "Meter M-U1 read", None),
        ("2026-05-01", "Contract U1 begins", None),
    ]
    assert not more


def test_another_occupants_readings_are_not_shown(installed):
    left = contract(1, fields={"end": "2026-05-31"})
    read(left, {"2026-05-31": 10, "2026-06-30": 20})
    came = contract(2, start="2026-06-01")
    Contract.objects.filter(pk=came.pk).update(point=left.point)
    for tenant, day in ((left, date(2026, 5, 31)), (came, date(2026, 6, 30))):
        assert [event.day for _topic, event in timeline.page(tenant.customer, 1, "readings")[0]] == [day]


def test_pages_leave_out_nothing_and_repeat_nothing(clerk, installed):
    made, days = contract(), [date(2026, 5, 2) + timedelta(days=each) for each in range(30)]
    read(made, {str(day): number for number, day in enumerate(days)})
    (first, more), (second, still_more) = timeline.page(made.customer, 1), timeline.page(made.customer, 2)
    assert [event.day for _topic, event in first + second] == [*reversed(days), date(2026, 5, 1)]
    assert more and not still_more
    assert clerk.get(made.customer.get_absolute_url(), {"older": "x", "show": "y"}).status_code == 200
