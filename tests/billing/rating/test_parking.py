"""Data that does not settle an invoice parks the contract, with a code and a reason."""

import pytest

from customers.metering.registers import Meter
from tests.billing.rating.other_operator import OWN, PLAIN, ZONED, other
from tests.billing.rating.support import (
    ELWO,
    JEDLICZE,
    PKP,
    D,
    at,
    bill,
    contract,
    days,
    event,
    load,
    parks,
    read,
    used,
)

MAY = days("2026-05")
HOLE = at({"2026-05-12 03": None}, 1)


def c11(readings=(), kw=10, **more):
    return contract(ELWO, "C11", kw, readings, **{"overrun": False} | more)


def test_tariff_missing_when_it_is_not_active():
    with parks("tariff_missing", ELWO):
        bill(c11(used(MAY, 1)), MAY, PLAIN)


def test_tariff_missing_after_its_last_day():
    period = days("2015-03")
    with parks("tariff_missing", JEDLICZE):
        bill(contract(JEDLICZE, "C11", 10, used(period, 1)), period)


def test_tariff_missing_between_a_tariff_and_its_successor():
    old, new = other(last="2026-05-10"), other(head='replaces = "own"', code="new", first="2026-05-12")
    with parks("tariff_missing"):
        bill(contract(OWN, "C11", 10, used(MAY, 1)), MAY, old, new)


def test_group_missing_from_the_tariff():
    with parks("group_missing", "G11"):
        bill(contract(ELWO, "G11", 10, used(MAY, 1)), MAY)


def test_group_missing_to_lend_its_rates():
    with parks("group_missing", "WN"):
        bill(contract(ELWO, "R", 10, voltage="WN", hours_per_month=D(1)), MAY)


def test_rate_missing_for_the_length_of_the_period():
    period = days("2010-07-01", "2010-12-31")
    with parks("rate_missing", "C11"):
        bill(contract(PKP, "C11", 10, used(period, 1), area="lodzki", billing_months=6), period)


def test_rate_missing_for_one_group_is_a_gap_and_no_exemption():
    tariff = other('{ charge = "quality", groups = ["C21"], rate = 0.03, per = "kWh" },')
    with parks("rate_missing"):
        bill(contract(OWN, "C11", 10, used(MAY, 1)), MAY, tariff)


def test_rate_unreadable():
    with parks("rate_unreadable", "mazowiecki"):
        bill(contract(PKP, "R", 1, area="mazowiecki", hours_per_month=D(10)), days("2010-08"))


@pytest.mark.parametrize(
    ("group", "terms"), [("C11", {}), ("G11", {"area": "lodzki"}), ("R", {"area": "lodzki"})], ids=str
)
def test_terms_incomplete_without_the_area_the_phases_or_the_hours(group, terms):
    period = days("2010-08")
    with parks("terms_incomplete"):
        bill(contract(PKP, group, 5, used(period, 1), **terms), period)


def test_national_figure_missing_is_never_carried_into_a_new_year():
    period = days("2027-01")
    with parks("national_figure_missing", "OZE"):
        bill(c11(used(period, 1)), period)


def test_agreed_energy_missing():
    with parks("agreed_energy_missing"):
        bill(contract(PKP, "Bt21", 500), days("2010-08"))


@pytest.mark.parametrize(
    "dates", [[], ["2026-04-30"], ["2026-05-31"], ["2026-04-30", "2026-05-30"], ["2026-05-01", "2026-05-31"]], ids=str
)
def test_reading_missing_at_either_end(dates):
    with parks("reading_missing"):
        bill(c11([read(on, number) for number, on in enumerate(dates)]), MAY)


def test_reading_missing_for_two_days_at_an_exchange():
    readings = used(days("2026-05-01", "2026-05-14"), 5) + used(days("2026-05-17", "2026-05-31"), 5, meter=Meter("M2"))
    with parks("reading_missing"):
        bill(c11(readings), MAY)


def test_reading_missing_on_one_of_two_meters():
    with parks("reading_missing", "M2"):
        bill(c11([*used(MAY, 5), read("2026-04-30", 0, meter=Meter("M2"))]), MAY)


def test_reading_missing_of_reactive_energy_that_is_billed():
    with parks("reading_missing"):
        bill(c11(used(MAY, 5), reactive="whole_day"), MAY)


@pytest.mark.parametrize(("digits", "before", "after"), [(5, 89999, 15), (5, 99990, 10000), (None, 99990, 15)])
def test_reading_drop_that_is_no_rollover(digits, before, after):
    meter = Meter("M1", digits=digits)
    with parks("reading_drop", "M1"):
        bill(c11([read("2026-04-30", before, meter=meter), read(MAY.last, after, meter=meter)]), MAY)


def test_reading_drop_in_the_year_that_sets_the_band():
    with parks("reading_drop"):
        bill(c11([read("2026-03-31", 500), *used(MAY, 5)]), MAY)


@pytest.mark.parametrize(
    ("register", "terms"),
    [("capacity_peak", {"kw": 30}), ("loss_active", {"loss_active_pct": D(-3)}), ("other_use", {"storage": "yes"})],
)
def test_reading_impossible_when_a_part_exceeds_the_whole(register, terms):
    with parks("reading_impossible"):
        bill(c11(used(MAY, 100) + used(MAY, 0, "active_export") + used(MAY, 150, register), **terms), MAY)


def test_zone_reading_missing():
    with parks("zone_reading_missing", "M1"):
        bill(contract(OWN, "C12a", 10, used(MAY, 100)), MAY, PLAIN)


def test_zone_unknown():
    with parks("zone_unknown", "weekend"):
        bill(contract(OWN, "C12a", 10, used(MAY, {"day": 100, "night": 50, "weekend": 20})), MAY, PLAIN)


def test_zone_unknown_when_two_schedules_disagree_on_the_energy():
    readings = used(MAY, {"day": 700, "night": 300, "high": 100, "low": 500}) + used(MAY, 0, "capacity_peak")
    with parks("zone_unknown"):
        bill(contract(OWN, "C12a", 30, readings), MAY, ZONED)


def test_profile_missing_for_a_prosumer():
    with parks("profile_missing"):
        bill(c11(used(MAY, 100) + used(MAY, 50, "active_export"), prosumer=True), MAY)


def test_profile_missing_for_excused_hours():
    readings = [*used(MAY, 100), read(MAY.last, 12, "max_demand")]
    with parks("profile_missing"):
        bill(c11(readings, overrun=True, excused=(event("2026-05-04", 10, 1),)), MAY)


def test_profile_missing_behind_a_summing_meter():
    readings = [*used(MAY, 100), read(MAY.last, 12, "max_demand")]
    with parks("profile_missing"):
        bill(c11(readings, overrun=True, summed=(c11(readings, ppe="PPE2"),)), MAY)


def test_profile_gap_names_its_first_hour():
    with parks("profile_gap", "03:00"):
        bill(c11(profile=load(MAY, active_import=HOLE)), MAY)


def test_profile_gap_parks_despite_readings_when_the_classes_need_the_hours():
    with parks("profile_gap"):
        bill(c11(used(MAY, 744), 30, profile=load(MAY, active_import=HOLE)), MAY)


def test_capacity_data_missing():
    with parks("capacity_data_missing"):
        bill(c11(used(MAY, 100), 17), MAY)


def test_max_demand_missing():
    with parks("max_demand_missing"):
        bill(c11(used(MAY, 100), overrun=None), MAY)


def test_max_demand_missing_beside_the_closing_reading():
    with parks("max_demand_missing"):
        bill(c11([*used(MAY, 100), read("2026-05-10", 5, "max_demand")], overrun=None), MAY)
