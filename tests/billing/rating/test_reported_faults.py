"""Faults that users of other billing programs have reported."""

import pytest

from customers.metering.registers import Meter
from tests.billing.rating.other_operator import OWN, PLAIN
from tests.billing.rating.support import ELWO, GDYNIA, D, at, bill, by_zone, contract, days, load, nets, read, used

MAY = days("2026-05")


def c11(readings=(), **more):
    return contract(ELWO, "C11", 10, readings, overrun=False, **more)


@pytest.mark.parametrize(("hour", "zone"), [("2009-08-12 16", "rest"), ("2009-11-12 16", "afternoon_peak")])
def test_four_in_the_afternoon_is_a_peak_in_winter_but_not_in_august(hour, zone):
    period = days(hour[:7])
    profile = load(period, active_import=at({hour: 50}))
    assert by_zone(bill(contract(GDYNIA, "B23", 100, profile=profile, reactive="none"), period)) == {zone: 50}


@pytest.mark.parametrize(("clock", "zone"), [("local", "night"), ("winter", "day"), (None, "day")])
def test_one_in_the_afternoon_in_july_depends_on_the_clock_of_c12b(clock, zone):
    period = days("2009-07")
    profile = load(period, active_import=at({"2009-07-15 13": 5}))
    assert by_zone(bill(contract(GDYNIA, "C12b", 10, profile=profile, zone_clock=clock), period)) == {zone: 5}


def test_july_keeps_its_two_zones_after_a_change_of_group_on_1_august():
    july, august = days("2009-07"), days("2009-08")
    readings = used(july, {"day": 200, "night": 100})
    readings += [read(august.last, 450, zone="day"), read(august.last, 150, zone="night")]
    supply = contract(GDYNIA, "C12b", 10, readings, changes={"2009-08-01": {"group": "C11"}})
    assert nets(bill(supply, august), "network_variable") == [(250 + 50) * D("0.1332")]
    assert nets(bill(supply, july), "network_variable") == [200 * D("0.1351"), 100 * D("0.0714")]


def test_one_hours_export_does_not_offset_another_hours_import():
    first, second = "2026-05-04 10", "2026-05-04 11"
    profile = load(MAY, active_import=at({first: 2, second: 1}), active_export=at({second: 3}))
    assert by_zone(bill(c11(profile=profile, prosumer=True), MAY)) == {"all_day": 2}


def test_quarters_are_balanced_within_their_hour():
    hour = "2026-05-04 10"
    profile = load(MAY, active_import=at({hour: [5, 0, 0, 0]}), active_export=at({hour: [0, 0, 0, 3]}))
    assert by_zone(bill(c11(profile=profile, prosumer=True), MAY)) == {"all_day": 5 - 3}


@pytest.mark.parametrize("installed", ["2026-05-14", "2026-05-15"])
def test_an_exchanged_meter_and_its_successor_add_up_under_one_subscription(installed):
    new = Meter("M2")
    readings = [read("2026-04-30", 1000), read("2026-05-14", 1040)]
    readings += [read(installed, 0, meter=new), read(MAY.last, 25, meter=new)]
    rating = bill(c11(readings), MAY)
    assert rating.kwh == 40 + 25
    assert nets(rating, "subscription") == [D("8.60")]


def test_a_five_digit_register_rolls_over():
    meter = Meter("M1", digits=5)
    assert bill(c11([read("2026-04-30", 99990, meter=meter), read(MAY.last, 15, meter=meter)]), MAY).kwh == 25


def test_the_last_hour_of_january_is_januarys():
    profile = load(days("2026-01-01", "2026-02-28"), active_import=at({"2026-01-31 23": 5, "2026-02-01 00": 7}))
    supply = contract(OWN, "C11", 10, profile=profile)
    assert [bill(supply, days(month), PLAIN).kwh for month in ("2026-01", "2026-02")] == [5, 7]


@pytest.mark.parametrize(("year", "zone", "peak_kwh"), [(2024, "z1", {"K4": 50}), (2025, "z3", {})])
def test_24_december_is_a_holiday_from_2025(year, zone, peak_kwh):
    period = days(f"{year}-12")
    profile = load(period, active_import=at({f"{year}-12-24 10": 50}))
    rating = bill(contract(OWN, "A23", 100, profile=profile, reactive="none"), period, PLAIN)
    assert by_zone(rating) == {zone: 50}
    assert by_zone(rating, "capacity") == peak_kwh
