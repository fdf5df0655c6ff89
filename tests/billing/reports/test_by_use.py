"""Levies, revenue and losses, which go by the month of use. The amounts are worked out in `support`."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.invoices import correcting, extras
from billing.payments.ahead import forecasting, selling
from billing.reports import recording, shares
from billing.reports.models import Purchase
from tests.billing.reports.support import JULY, build, correct, may_invoice, rows, under_two_tariffs
from tests.helpers import bill, command, contract, metered, read

MAY, BAND = date(2026, 5, 1), "flat, 500 to 1200 kWh"


def owed(months):
    """The month, the charge, and the quantity and amount in all."""
    cells = [row.split(" | ") for row in rows("levies", months)]
    return [" ".join([*row[:2], *row[-2:]]) for row in cells]


def test_a_correction_changes_the_month_of_use_and_is_shown_apart(installed):
    may_invoice()
    correct("2026-05-31", 1760)
    assert rows("levies", "2026-05") == [
        "2026-05 | Quality charge | kWh | 660 | 21.91 | 100 | 3.32 | 760 | 25.23",
        "2026-05 | OZE fee | kWh | 660 | 4.82 | 100 | 0.73 | 760 | 5.55",
        "2026-05 | Cogeneration fee | kWh | 660 | 1.98 | 100 | 0.30 | 760 | 2.28",
        f"2026-05 | Capacity fee | {BAND} | points × months | 1 | 10.31 | 0 | 0.00 | 1 | 10.31",
    ]
    assert rows("levies", "2026-07") == []
    assert rows("levies", "2026-07", "corrections")[1] == "2026-05 | 2026-07 | OZE fee | kWh | 100 | 0.73"
    for months in ("2026-05", "2026-06", "2026-07", "2026-05..2026-07"):
        for name in ("levies", "revenue"):
            assert rows(name, months, "reconciliation")[-1] == "Unexplained difference | 0.00"


def test_a_correction_moves_a_point_to_its_new_band(installed):
    may_invoice()
    correct("2026-05-31", 1400)
    assert rows("levies", "2026-05")[3:] == [
        "2026-05 | Capacity fee | flat, below 500 kWh | points × months | 0 | 0.00 | 1 | 4.29 | 1 | 4.29",
        f"2026-05 | Capacity fee | {BAND} | points × months | 1 | 10.31 | -1 | -10.31 | 0 | 0.00",
    ]


def test_an_invoice_corrected_to_zero_and_issued_anew_counts_once(installed):
    invoice = may_invoice()
    before = rows("revenue", "2026-05", "groups")
    assert before == ["elwo-2026 | C11 | 1 | 12 | 660 | 304.76 | 1 | 12"]
    correcting.cancel(invoice, JULY, "Pomyłka")
    assert rows("revenue", "2026-05", "groups") == []
    assert "2026-05 (1)" in str(build("revenue", "2026-05").warnings[0])
    correcting.reissue(invoice, JULY)
    assert (rows("revenue", "2026-05", "groups"), build("revenue", "2026-05").warnings) == (before, [])


def test_a_period_is_shared_among_its_months_and_tariffs(installed):
    read(under_two_tariffs(billing_months=2), {"2026-04-30": 0, "2026-06-30": 610})
    bill("2026-06")
    # 10 kWh a day. Quality is 310 × 0.03, then 150 × 0.03 + 150 × 0.04. OZE is one line of 4.45.
    assert owed("2026-05..2026-06") == [
        *("2026-05 Quality charge 310 9.30", "2026-05 OZE fee 310 2.26"),
        *("2026-05 Cogeneration fee 310 0.93", "2026-05 Capacity fee 1 10.31"),
        *("2026-06 Quality charge 300 10.50", "2026-06 OZE fee 300 2.19"),
        *("2026-06 Cogeneration fee 300 0.90", "2026-06 Capacity fee 1 10.31"),
    ]
    assert [row for row in rows("revenue", "2026-06") if "network" in row] == [
        "new | C11 | Fixed network charge | kW × months | 5 | 30.00",
        "new | C11 | Variable network charge | all day | kWh | 150 | 37.50",
        "old | C11 | Fixed network charge | kW × months | 5 | 25.00",
        "old | C11 | Variable network charge | all day | kWh | 150 | 30.00",
    ]


def test_a_class_is_shared_among_months_by_its_own_days(installed, tmp_path):
    made = under_two_tariffs(billing_months=2, contracted_kw=20)
    hours = (datetime.fromisoformat("2026-05-01") + timedelta(hours=hour) for hour in range(61 * 24))
    file = tmp_path / "profiles.csv"
    file.write_text("ppe,start,active_import\n" + "".join(f"{made.point.ppe},{h:%FT%R}+02:00,10\n" for h in hours))
    command("import_profiles", file)
    bill("2026-06")
    # 150 kWh on each of 20 and 21 working days, at 0.2194 × 0.17.
    assert [row for row in rows("levies", "2026-05..2026-06") if "Capacity" in row] == [
        "2026-05 | Capacity fee | K1 | kWh | 3000 | 111.89 | 0 | 0.00 | 3000 | 111.89",
        "2026-06 | Capacity fee | K1 | kWh | 3150 | 117.49 | 0 | 0.00 | 3150 | 117.49",
    ]


def test_a_forecast_has_no_energy_or_levy_and_leaves_nothing_once_deducted(installed):
    made = under_two_tariffs(start="2026-06-01", billing_months=2)
    june = made.start
    forecasting.agree(made, june, {"all_day": 300})
    forecasting.issue([made.pk], june, june)
    # 55.00 fixed, 67.50 variable, 10.50 quality, 2.19 OZE, 0.90 cogeneration and 4.29 capacity.
    assert rows("revenue", "2026-06") == ["outside the groups | Charges by forecast | 140.38"]
    assert (owed("2026-06"), rows("vat", "2026-06")[0].endswith("172.67")) == ([], True)
    read(made, {"2026-05-31": 0, "2026-07-31": 610})
    bill("2026-07")
    assert not [row for row in rows("revenue", "2026-06..2026-07") if "forecast" in row]
    assert owed("2026-06")[:2] == ["2026-06 Quality charge 300 10.50", "2026-06 OZE fee 300 2.19"]
    assert rows("losses", "2026-06")[0].startswith("2026-06 | 0 | 0 | 0 | 300 | bought")


def test_prepaid_energy_counts_when_bought_and_fixed_charges_in_their_own_months(installed):
    made = under_two_tariffs(prepaid=True)
    sold = selling.sell(made, JULY, {"all_day": 100}, token="1")
    selling.sell(made, JULY, {"all_day": 50}, token="2")

    def check():
        assert rows("revenue", "2026-05", "groups") == ["old | C11 | 1 | 10 | 54.29 | 1 | 10"]
        # 60.00 fixed, 4.29 capacity; 37.50 variable, 6.00 quality, 0.73 + 0.37 OZE and 0.45 cogeneration.
        assert rows("revenue", "2026-07", "groups") == ["new | C11 | 1 | 10 | 150 | 109.34 | 1 | 10"]
        assert owed("2026-06") == ["2026-06 Capacity fee 1 4.29"]

    check()
    correcting.cancel(sold, JULY, "Pomyłka")
    assert owed("2026-05..2026-07") == [
        *("2026-05 Capacity fee 0 0.00", "2026-06 Capacity fee 0 0.00", "2026-07 Quality charge 50 2.00"),
        *("2026-07 OZE fee 50 0.37", "2026-07 Cogeneration fee 50 0.15", "2026-07 Capacity fee 0 0.00"),
    ]
    correcting.reissue(sold, JULY)
    check()
    assert list(recording.faults()) == []


def test_an_extra_line_is_no_revenue_of_its_group(installed):
    extras.add(metered(), [extras.free_line("Usługa", Decimal(50), date(2026, 5, 20))])
    bill("2026-05")
    assert rows("revenue", "2026-05", "groups") == [
        "elwo-2026 | C11 | 1 | 12 | 660 | 304.76 | 1 | 12",
        "outside the groups | 50.00",
    ]


def test_losses_are_what_came_in_less_what_left_and_was_billed(installed):
    read(metered(), {"2026-04-30": 0, "2026-05-31": 100}, register="active_export")
    bill("2026-05")
    Purchase.objects.create(month=MAY, point="GPZ", kwh=700, returned_kwh=20)
    assert rows("losses", "2026-05") == ["2026-05 | 700 | 20 | 100 | 660 | 120 | 15.00"]
    assert build("losses", "2026-05").warnings == []
    correct("2026-05-31", 1760)
    assert rows("losses", "2026-05") == ["2026-05 | 700 | 20 | 100 | 760 | 20 | 2.50"]


def test_losses_say_what_is_missing(installed):
    contract(2)
    may_invoice()
    Purchase.objects.create(month=date(2026, 4, 1), point="A", kwh=1)
    Purchase.objects.create(month=MAY, point="B", kwh=700)
    assert rows("losses", "2026-05..2026-06") == [
        "2026-05 | 700 | 0 | 0 | 660 | 40 | 5.71 | no entry for A; contracts not fully billed: 1",
        "2026-06 | 0 | 0 | 0 | 0 | bought energy is not entered; contracts not fully billed: 2",
    ]
    assert build("losses", "2026-05..2026-06").tables[0].total[5:7] == [None, None]


@given(st.integers(-(10**9), 10**9), st.lists(st.integers(0, 10**6), min_size=1, max_size=8).filter(any))
def test_shares_add_up_and_each_is_within_one_of_exact(total, weights):
    parts = shares.split(total, weights)
    assert sum(parts) == total
    assert parts == pytest.approx([total * weight / sum(weights) for weight in weights], abs=1.001)
