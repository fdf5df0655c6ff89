"""The capacity fee, flat and by classes."""

import pytest

from tests.billing.rating.other_operator import OWN, PLAIN
from tests.billing.rating.support import (
    D,
    bill,
    by_zone,
    contract,
    days,
    figures,
    lines,
    load,
    nets,
    used,
    warnings,
    zl,
)

MAY = days("2026-05")  # 20 working days
MONDAY = days("2026-05-04", "2026-05-04")


def shaped(peak, rest):
    """`peak` is the kWh of each hour from 07:00 to 22:00, or a function of the day of the month."""
    return lambda time: (peak(time.day) if callable(peak) else peak) if 7 <= time.hour < 22 else rest


def works(period, shape, group="C21", kw=2000, **more):
    return contract(OWN, group, kw, profile=load(period, active_import=shape), overrun=False, reactive="none", **more)


def classes(supply, period, **more):
    return by_zone(bill(supply, period, PLAIN, **more), "capacity")


@pytest.mark.parametrize(
    ("kwh", "rate"),
    [(499, "4.29"), (500, "10.31"), (1200, "10.31"), (1201, "17.18"), (2800, "17.18"), (2801, "24.05")],
)
def test_the_flat_fee_goes_by_annual_use_that_is_not_scaled_up(kwh, rate):
    assert nets(bill(contract(OWN, "C11", 16, used(MAY, kwh)), MAY, PLAIN), "capacity") == [D(rate)]


def test_annual_use_joins_old_readings_and_a_newer_profile():
    supply = contract(OWN, "C11", 10, used(days("2026-04"), 500), profile=load(MAY, active_import=1))
    assert nets(bill(supply, MAY, PLAIN), "capacity") == [D("17.18")]  # 500 + 744 kWh


def test_annual_use_is_taken_before_losses():
    supply = contract(OWN, "C11", 10, used(MAY, 499), loss_active_pct=D(3))
    assert nets(bill(supply, MAY, PLAIN), "capacity") == [D("4.29")]


def test_a_household_pays_the_flat_fee_above_16_kw_too():
    assert nets(bill(contract(OWN, "G11", 25, used(MAY, 100), phases=3), MAY, PLAIN), "capacity") == [D("4.29")]


def test_a_small_customer_at_medium_voltage_pays_by_volume():
    assert classes(works(MONDAY, 2, "B21", 10), MONDAY) == {"K1": 15 * 2}


def test_households_paid_no_fee_until_june_2025():
    period = days("2025-06-01", "2025-07-31")
    rating = bill(contract(OWN, "G11", 5, used(period, 100), phases=1, billing_months=2), period, PLAIN)
    assert nets(rating, "capacity") == [0, D("2.86")]


@pytest.mark.parametrize(
    ("peak", "grade", "factor"),
    [
        (50, "K1", "0.17"),
        (104, "K1", "0.17"),
        (105, "K2", "0.50"),
        (109, "K2", "0.50"),
        (110, "K3", "0.83"),
        (114, "K3", "0.83"),
        (115, "K4", "1"),
    ],
)
def test_a_class_begins_exactly_at_its_limit(peak, grade, factor):
    [line] = lines(bill(works(MONDAY, shaped(peak, 100)), MONDAY, PLAIN), "capacity")
    assert (line.zone, line.net) == (grade, zl(15 * peak * D("0.2194") * D(factor)))


def test_a_day_is_classed_on_rounded_hours_and_billed_on_unrounded_ones():
    assert classes(works(MONDAY, shaped("1.4", "0.5")), MONDAY) == {"K1": 15 * D("1.4")}


def test_a_day_whose_other_hours_round_to_nothing_is_k4():
    assert classes(works(MONDAY, "0.4"), MONDAY) == {"K4": 15 * D("0.4")}


def test_days_off_bear_no_fee():
    assert classes(works(MAY, 10), MAY) == {"K1": 20 * 15 * 10}


def test_classes_went_by_ten_days_in_2024_and_the_31st_joins_the_last_span():
    # July 2024 has 8, 7 and 8 working days in its three spans; the 1st and the 31st stand out.
    period = days("2024-07")
    supply = works(period, shaped(lambda day: {1: 156, 31: 196}.get(day, 100), 100), "B21")
    assert classes(supply, period) == {
        "K2": 15 * (156 + 7 * 100),  # Δ = 56 ÷ 8 = 7%
        "K1": 15 * 7 * 100,
        "K3": 15 * (196 + 7 * 100),  # Δ = 96 ÷ 8 = 12%
    }


def test_classes_went_by_the_month_in_2022():
    period = days("2022-03")  # 23 working days
    supply = works(period, shaped(lambda day: 261 if day == 1 else 100, 100), "B21")  # Δ = 161 ÷ 23 = 7%
    assert nets(bill(supply, period, PLAIN), "capacity") == [zl(15 * (261 + 22 * 100) * D("0.1026") * D("0.50"))]


def test_low_voltage_had_no_classes_before_2025():
    period = days("2024-07")
    assert nets(bill(works(period, 10), period, PLAIN), "capacity") == [zl(23 * 15 * 10 * D("0.1267"))]


def test_small_customers_are_classed_from_2028():
    period = days("2028-01-03", "2028-01-03")
    entered = figures(period, oze=1, cogeneration=1, capacity="0.3")
    rating = bill(works(period, 2, "C11", 5), period, PLAIN, national=entered)
    assert nets(rating, "capacity") == [15 * 2 * D("0.3") * D("0.17")]


def test_peak_hours_are_a_national_figure():
    moved = figures(MONDAY, capacity_peak_start=16, capacity_peak_end=21)
    assert classes(works(MONDAY, 10), MONDAY, national=moved) == {"K1": 5 * 10}


def test_merged_points_are_classed_on_their_sum_and_billed_on_their_own_energy():
    night_shift = works(MONDAY, shaped(0, 90), ppe="PPE2")
    assert classes(works(MONDAY, shaped(100, 10)), MONDAY) == {"K4": 15 * 100}
    assert classes(works(MONDAY, shaped(100, 10), merged=(night_shift,)), MONDAY) == {"K1": 15 * 100}


def test_the_peak_register_is_k4_and_bears_losses():
    supply = contract(OWN, "C11", 17, used(MAY, 3000) + used(MAY, 1000, "capacity_peak"), loss_active_pct=D(3))
    assert nets(bill(supply, MAY, PLAIN), "capacity") == [zl(1030 * D("0.2194"))]


def test_a_prosumer_is_classed_on_balanced_energy():
    profile = load(MONDAY, active_import=shaped(20, 10), active_export=shaped(10, 0))
    assert classes(contract(OWN, "C11", 30, profile=profile, prosumer=True), MONDAY) == {"K1": 15 * (20 - 10)}


def test_declared_energy_replaces_the_metered_and_each_day_keeps_its_class():
    # 4 May is flat and takes 15 × 19 kWh; the other 19 working days take 15 × 3 kWh each, and nothing at night.
    def shape(time):
        return 19 if time.day == 4 else 3 if 7 <= time.hour < 22 else 0

    supply = works(MAY, shape, declared_kwh={("capacity", MAY.start): D(400)})
    assert classes(supply, MAY) == {"K1": 100, "K4": 300}
    assert all("as the customer declared" in str(line.inputs) for line in lines(bill(supply, MAY, PLAIN), "capacity"))


def test_declared_energy_needs_no_peak_register_and_is_shared_by_working_days():
    declared = {("capacity", MAY.start): D(400)}
    supply = contract(OWN, "C21", 50, used(MAY, 9000), overrun=False, reactive="none", declared_kwh=declared)
    assert classes(supply, MAY) == {"K4": 400}
    assert classes(supply, days("2026-05-01", "2026-05-10")) == {"K4": 400 * 5 / 20}


def test_a_declaration_that_stops_or_cannot_count_warns():
    stopped = works(MAY, 2, declared_kwh={("capacity", days("2026-04").start): D(400)})
    flat = contract(OWN, "C11", 10, used(MAY, 100), declared_kwh={("capacity", MAY.start): D(50)})
    assert "declaration_missing" in warnings(bill(stopped, MAY, PLAIN))
    assert "term_ignored" in warnings(bill(flat, MAY, PLAIN))
