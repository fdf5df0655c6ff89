"""Doubtful data is billed, and the clerk is told."""

import pytest

from customers.metering.registers import Meter
from tests.billing.rating.other_operator import OWN, PLAIN
from tests.billing.rating.support import (
    ELWO,
    JEDLICZE,
    D,
    at,
    bill,
    contract,
    days,
    load,
    nets,
    read,
    used,
    warnings,
)

MAY = days("2026-05")


def c11(readings=(), kw=10, **more):
    return bill(contract(OWN, "C11", kw, readings, **more), MAY, PLAIN)


def test_an_ordinary_month_has_no_warning():
    assert warnings(c11(used(MAY, 100))) == set()


@pytest.mark.parametrize(("kwh", "expected"), [(750, set()), (760, {"profile_differs"})])
def test_the_profile_is_billed_and_readings_over_one_percent_off_warn(kwh, expected):
    rating = c11(used(MAY, kwh), profile=load(MAY, active_import=1))
    assert (rating.kwh, warnings(rating)) == (744, expected)


def test_readings_stand_in_for_a_profile_with_a_hole():
    rating = c11(used(MAY, 750), profile=load(MAY, active_import=at({"2026-05-12 03": None}, 1)))
    assert (rating.kwh, warnings(rating)) == (750, {"profile_incomplete"})


def test_zones_are_billed_when_the_total_register_differs():
    rating = bill(contract(OWN, "C12a", 10, used(MAY, {"day": 100, "night": 50, "": 170})), MAY, PLAIN)
    assert (rating.kwh, warnings(rating)) == (150, {"zones_differ"})


def test_a_reserve_meter_is_billed_only_when_the_main_one_fails():
    reserve = used(MAY, 102, meter=Meter("M2", reserve=True))
    sound, failed = c11(used(MAY, 100) + reserve), c11([read("2026-04-30", 0), *reserve])
    assert (sound.kwh, warnings(sound)) == (100, set())
    assert (failed.kwh, warnings(failed)) == (102, {"reserve_meter_used"})
    assert nets(sound, "subscription") == nets(failed, "subscription") == [D("4.50")]


def test_an_estimated_reading_is_said_on_the_invoice():
    rating = c11([read("2026-04-30", 0), read(MAY.last, 100, method="estimated", note="Jak w kwietniu.")])
    assert warnings(rating) == {"reading_estimated"}
    assert any("Jak w kwietniu." in str(note) for note in rating.notes)


def test_a_channel_that_goes_silent():
    profile = load(days("2026-04"), direct_line=1)
    assert warnings(c11(used(MAY, 100), profile=profile)) == {"channel_stopped"}


def test_no_use():
    assert warnings(c11(used(MAY, 0))) == {"zero_use"}


@pytest.mark.parametrize(("kwh", "expected"), [(930, set()), (931, {"unusual_use"}), (103, {"unusual_use"})])
def test_use_over_three_times_off_the_usual(kwh, expected):
    readings = [read("2026-01-31", 0), read("2026-04-30", 890), read(MAY.last, 890 + kwh)]  # 10 kWh a day
    assert warnings(c11(readings)) == expected


def test_power_above_the_connections():
    rating = c11([*used(MAY, 100), read(MAY.last, 21, "max_demand")], connection_kw=D(20))
    assert warnings(rating) == {"above_connection_power"}


def test_a_default_that_is_switched_off():
    assert warnings(bill(contract(ELWO, "C11", 10, used(MAY, 100), overrun=False), MAY)) == {"default_switched_off"}


def test_a_siren_with_a_meter_is_billed_as_usual():
    rating = c11(used(MAY, 100), siren=True)
    assert (nets(rating, "network_fixed"), warnings(rating)) == ([10 * 6], {"term_ignored"})


def test_a_group_for_which_the_point_does_not_qualify():
    period = days("2014-06")
    assert warnings(bill(contract(JEDLICZE, "C11", 41, used(period, 100)), period)) == {"group_not_qualified"}


def test_a_sale_under_a_tariff_without_prices():
    assert warnings(c11(used(MAY, 100), sale=True)) == {"sale_without_price"}


def test_an_overrun_in_a_group_without_a_rate_per_kw():
    supply = contract(OWN, "G11", 5, [*used(MAY, 100), read(MAY.last, 9, "max_demand")], phases=1, overrun=True)
    rating = bill(supply, MAY, PLAIN)
    assert (nets(rating, "overrun"), warnings(rating)) == ([], {"overrun_without_rate"})


def test_an_unconfirmed_national_figure():
    period = days("2022-05")
    assert warnings(bill(contract(OWN, "C11", 10, used(period, 100)), period, PLAIN)) == {"national_figure_unconfirmed"}
