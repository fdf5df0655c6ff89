"""Power taken beyond the contracted power."""

from dataclasses import replace

import pytest

from customers.metering.registers import Meter
from tests.billing.rating.other_operator import OWN, PLAIN
from tests.billing.rating.support import (
    ELWO,
    GDYNIA,
    PKP,
    D,
    at,
    bill,
    contract,
    days,
    event,
    load,
    nets,
    read,
    used,
    warnings,
)

MAY = days("2026-05")


def spikes(month, on, powers):
    """Successive hours of one day at these mean powers."""
    return {f"{month}-{on:02} {hour:02}": kw for hour, kw in enumerate(powers)}


def c11(special, kw=10, **more):
    return contract(ELWO, "C11", kw, profile=load(MAY, active_import=at(special)), **more)


def test_an_hour_counts_once_at_its_highest_quarter():
    rating = bill(c11({"2026-05-04 10": [3, 4, "3.5", 0]}), MAY)
    assert nets(rating, "overrun") == [(4 * 4 - 10) * D("7.20")]


def test_exactly_the_contracted_power_is_no_overrun():
    assert nets(bill(c11({"2026-05-04 10": 10}), MAY), "overrun") == []


def test_losses_raise_the_power():
    rating = bill(c11({"2026-05-04 10": 10}, loss_active_pct=D(3)), MAY)
    assert nets(rating, "overrun") == [D("0.3") * D("7.20")]


def test_each_month_of_a_longer_period_has_its_own_ten_hours():
    period = days("2026-05-01", "2026-06-30")
    profile = load(period, active_import=at(spikes("2026-05", 4, [11] * 12) | spikes("2026-06", 8, [13] * 12)))
    rating = bill(contract(OWN, "C11", 10, profile=profile, billing_months=2, overrun=True), period, PLAIN)
    assert nets(rating, "overrun") == [(10 * 1 + 10 * 3) * 6]


@pytest.mark.parametrize(("code", "year", "area", "rate"), [(PKP, 2010, "lodzki", "3.40"), (GDYNIA, 2009, "", "4.59")])
def test_the_ten_hours_may_be_those_of_the_whole_period(code, year, area, rate):
    period = days(f"{year}-08-01", f"{year}-09-30")
    profile = load(period, active_import=at(spikes(f"{year}-08", 4, [11] * 12) | spikes(f"{year}-09", 8, [13] * 6)))
    rating = bill(contract(code, "C11", 10, profile=profile, area=area, billing_months=2, overrun=True), period)
    assert nets(rating, "overrun") == [(6 * 3 + 4 * 1) * D(rate)]


def test_pkp_prorates_the_price_in_a_period_under_a_month():
    period = days("2010-09-19", "2010-09-30")
    readings = [*used(period, 100), read(period.last, 55, "max_demand")]
    rating = bill(contract(PKP, "C21", 50, readings, area="lodzki", start=period.start), period)
    assert nets(rating, "overrun") == [10 * 5 * D("6.00") * D("0.4")]


def test_pkp_does_not_prorate_a_whole_month_between_readings():
    period = days("2011-02-15", "2011-03-14")
    readings = [*used(period, 100), read(period.last, 55, "max_demand")]
    assert nets(bill(contract(PKP, "C21", 50, readings, area="lodzki"), period), "overrun") == [10 * 5 * D("6.00")]


def test_other_tariffs_charge_a_part_month_in_full():
    period = days("2026-05-20", "2026-05-31")
    readings = [*used(period, 100), read(period.last, 12, "max_demand")]
    rating = bill(contract(ELWO, "C11", 10, readings, start=period.start), period)
    assert nets(rating, "overrun") == [10 * 2 * D("7.20")]


def test_a_maximum_is_multiplied_and_charged_once_a_period():
    period, meter = days("2026-05-01", "2026-06-30"), Meter("M1", D(20))
    maxima = [read(on, kw, "max_demand", meter=meter) for on, kw in [("2026-05-31", "0.7"), ("2026-06-30", "0.6")]]
    supply = contract(OWN, "C11", 10, used(period, 5, meter=meter) + maxima, billing_months=2, overrun=True)
    assert nets(bill(supply, period, PLAIN), "overrun") == [10 * (D("0.7") * 20 - 10) * 6]


def test_a_maximum_that_spans_a_change_of_power_is_held_against_the_higher_one():
    readings = [*used(MAY, 100), read(MAY.last, 16, "max_demand")]
    rating = bill(contract(ELWO, "C11", 15, readings, changes={"2026-05-16": {"contracted_kw": D(10)}}), MAY)
    assert nets(rating, "overrun") == [10 * (16 - 15) * D("7.20")]
    assert "maximum_spans_change" in warnings(rating)


def test_hours_that_the_operator_caused_give_their_place_to_the_next_largest():
    supply = c11(spikes("2026-05", 4, [30, 30] + [11] * 12), excused=(event("2026-05-04", 0, 2),))
    assert nets(bill(supply, MAY), "overrun") == [10 * 1 * D("7.20")]


@pytest.mark.parametrize(("ordered", "expected"), [(False, [(30 + 2 - 10 - 15) * D("7.20")]), (True, [])])
def test_several_points_pay_on_their_joint_power_unless_the_operator_ordered_the_overrun(ordered, expected):
    second = c11({"2026-05-04 10": 2}, 15, ppe="PPE2")
    supply = c11({"2026-05-04 10": 30}, excused=(event("2026-05-04", 10, 1, ordered=ordered),), siblings=(second,))
    assert nets(bill(supply, MAY), "overrun") == expected


def test_a_tariff_without_the_joint_rule_waives_excused_hours_whole():
    period = days("2009-09")
    second = contract(GDYNIA, "C21", 50, profile=load(period, active_import=50), ppe="PPE2")
    profile = load(period, active_import=at({"2009-09-07 10": 90}))
    supply = contract(GDYNIA, "C21", 50, profile=profile, excused=(event("2009-09-07", 10, 1),), siblings=(second,))
    assert nets(bill(supply, period), "overrun") == []


def test_points_behind_a_summing_meter_are_summed_by_quarters_and_charged_once():
    first = c11({"2026-05-04 10": [5, 0, 0, 0], "2026-05-04 11": [4, 0, 0, 0]})
    second = c11({"2026-05-04 10": [0, 5, 0, 0], "2026-05-04 11": [3, 0, 0, 0]}, 15, ppe="PPE2")
    assert nets(bill(replace(first, summed=(second,)), MAY), "overrun") == [((4 + 3) * 4 - 10 - 15) * D("7.20")]
    assert nets(bill(replace(second, summed=(first,)), MAY), "overrun") == []


def test_a_summing_meters_maximum_is_held_against_the_joint_power():
    second = contract(ELWO, "C11", 15, used(MAY, 100), ppe="PPE2")
    first = contract(ELWO, "C11", 10, [*used(MAY, 100), read(MAY.last, 27, "max_demand")], summed=(second,))
    assert nets(bill(first, MAY), "overrun") == [10 * (27 - 10 - 15) * D("7.20")]


def test_metered_traction_is_checked_by_default_and_pays_for_no_reactive_energy():
    period = days("2010-08")
    readings = [*used(period, 1000), *used(period, 900, "reactive_inductive"), read(period.last, 520, "max_demand")]
    rating = bill(contract(PKP, "Bt21L", 500, readings), period)
    assert nets(rating, "overrun") == [10 * 20 * D("17.00")]
    assert nets(rating, "reactive_inductive") == []


def test_overrun_after_a_reduction_of_power_is_priced_without_the_surcharge():
    rating = bill(c11(spikes("2026-05", 4, [15]), power_reduced=True), MAY)
    assert nets(rating, "overrun") == [5 * D("7.20")]
    assert nets(rating, "reduction_surcharge") == [10 * D("0.72")]


@pytest.mark.parametrize(("kw", "doubtful"), [(10, False), (16, True)])
def test_a_stored_surcharge_on_a_restored_power_warns(kw, doubtful):
    changes = {"2026-04-01": {"contracted_kw": D(10), "power_reduced": True}, "2026-05-01": {"contracted_kw": D(kw)}}
    assert ("surcharge_doubtful" in warnings(bill(c11({}, kw=12, changes=changes), MAY))) == doubtful
