"""Forecasts and prepaid purchases count once in every report, whatever happens to them."""

from datetime import date
from decimal import Decimal

import pytest

from billing.invoices import correcting, revising
from billing.invoices.models import Document, Revision
from billing.payments.ahead import forecasting, selling
from billing.payments.ahead import revising as purchases
from billing.reports import coverage, recording
from billing.reports.report import read_months
from customers.models import Contract, Terms
from tests.billing.reports.adding_up import assert_reports_add_up_to_the_documents, cells
from tests.billing.reports.support import JULY, build, rows, under_two_tariffs
from tests.helpers import bill, read

pytestmark = pytest.mark.usefixtures("installed")
JUNE, AUGUST = date(2026, 6, 1), date(2026, 8, 20)


def assert_counted(net, kwh):
    assert_reports_add_up_to_the_documents()
    assert sum(row[2] for row in cells("vat", "rates")) == Decimal(net)
    assert sum(row[4] for row in cells("losses", "months")) == kwh
    assert list(recording.faults()) == []


def test_a_forecast_counts_once_while_it_is_cancelled_deducted_released_and_deducted_again():
    made = under_two_tariffs(start="2026-06-01", billing_months=2)
    forecasting.agree(made, JUNE, {"all_day": 300})
    (first,) = forecasting.issue([made.pk], JUNE, JUNE).values()
    correcting.cancel(first, JUNE, "Pomyłka")
    forecasting.issue([made.pk], JUNE, JUNE)
    # 55.00 fixed, 67.50 variable, 10.50 quality, 2.19 OZE, 0.90 cogeneration and 4.29 capacity.
    assert_counted("140.38", 0)
    read(made, {"2026-05-31": 0, "2026-07-31": 610})
    invoice = bill("2026-07").documents.get()
    # 115.00 fixed, 145.00 variable, 22.90 quality, 4.45 OZE, 1.83 cogeneration and 2 × 10.31 capacity.
    assert_counted("309.80", 610)
    assert rows("postings", "2026-08")[-2] == "2026-08 | Charges by forecast, 23% | 201 | 701 | -140.38"
    correcting.cancel(invoice, AUGUST, "Pomyłka")
    assert_counted("140.38", 0)
    correcting.reissue(invoice, AUGUST)
    assert_counted("309.80", 610)


def test_a_purchase_and_its_payment_count_once_and_an_early_end_takes_days_back():
    made = under_two_tariffs(start="2026-07-01", prepaid=True)
    selling.sell(made, JULY, {"all_day": 100}, token="1")
    # 60.00 fixed, 4.29 capacity, 25.00 variable, 4.00 quality, 0.73 OZE and 0.30 cogeneration. VAT is 21.69.
    assert_counted("94.32", 100)
    assert rows("postings", "2026-07")[-1] == "2026-07 | Payments in cash | 101 | 201 | 116.01"
    Contract.objects.update(end=date(2026, 7, 15))
    purchases.data_changed({made.point_id: date(2026, 7, 16)})
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), AUGUST)
    correcting.finish(Revision.objects.all())
    # 15/31 of the month is 29.03 fixed and 2.08 capacity.
    assert_counted("61.14", 100)
    assert rows("revenue", "2026-07", "groups") == ["new | C11 | 0.483871 | 4.83871 | 100 | 61.14 | 0.48 | 4.84"]


def test_the_last_fixed_charges_count_in_their_own_months_and_are_awaited_until_then():
    made = under_two_tariffs(start="2026-07-01", prepaid=True, fields={"end": date(2026, 8, 31)})
    selling.sell(made, JULY, {"all_day": 100}, token="1")
    (warning,) = build("levies", "2026-06..2026-09").warnings
    assert str(warning) == "Prepaid meters still owe fixed charges, with the number of meters: 2026-08 (1)."
    selling.close(made, date(2026, 9, 1))
    assert (build("levies", "2026-06..2026-09").warnings, Document.objects.count()) == ([], 2)
    assert rows("revenue", "2026-08", "groups") == ["new | C11 | 1 | 10 | 64.29 | 1 | 10"]
    assert_counted("158.61", 100)


def test_a_contract_is_awaited_from_the_day_that_its_prepaid_meter_goes():
    made = under_two_tariffs(prepaid=True)
    tariff = made.terms.get().tariff
    Terms.objects.create(contract=made, start=JUNE, tariff=tariff, group="C11", contracted_kw=10, overrun=False)
    read(made, {"2026-05-31": 0, "2026-06-30": 300})
    months = read_months("2026-04..2026-06")
    assert coverage.unbilled(months) == {JUNE: 1}
    bill("2026-06")
    assert coverage.unbilled(months) == {}
