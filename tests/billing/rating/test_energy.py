"""Charges on energy: zones, rounding, losses and the customers who pay on other energy than their meter's."""

import pytest

from tests.billing.rating.other_operator import OWN, PLAIN, QUALITY_SCHEDULE, ZONED, ZONED_QUALITY, other
from tests.billing.rating.support import (
    ELWO,
    GDYNIA,
    PKP,
    D,
    at,
    bill,
    by_zone,
    contract,
    days,
    figures,
    invoice,
    load,
    nets,
    parks,
    quantities,
    read,
    used,
    warnings,
    zl,
)

MAY = days("2026-05")  # 20 working days


def c11(readings=(), **terms):
    return contract(ELWO, "C11", 10, readings, overrun=False, **terms)


def test_each_zone_is_rounded_half_up_and_charges_on_all_energy_take_their_sum():
    rating = bill(contract(OWN, "C12a", 10, used(MAY, {"day": "100.5", "night": "50.5"})), MAY, PLAIN)
    assert by_zone(rating) == {"day": 101, "night": 51}
    assert quantities(rating, "quality") == [101 + 51]


def test_a_split_period_rounds_the_running_total():
    period = days("2026-06")
    changes = {"2026-06-11": {"group": "C11s"}, "2026-06-21": {"group": "C21", "contracted_kw": D(15)}}
    rating = bill(c11(used(period, 100), changes=changes), period)
    assert quantities(rating, "network_variable") == [33, 67 - 33, 100 - 67]


def test_a_reading_on_the_eve_of_a_change_splits_the_energy_instead_of_the_days():
    readings = [read("2026-04-30", 0), read("2026-05-15", 10), read("2026-05-31", 310)]
    rating = bill(c11(readings, changes={"2026-05-16": {"group": "C11s"}}), MAY)
    assert nets(rating, "network_variable") == [zl(10 * D("0.2587")), zl(300 * D("0.2587") * D("0.8"))]


def test_a_seasonal_rate_changes_with_the_month():
    period = days("2009-09-21", "2009-10-10")
    readings = used(period, {"morning_peak": 2000, "afternoon_peak": 0, "rest": 6000})
    rating = bill(contract(GDYNIA, "B23", 100, readings, overrun=False, reactive="none"), period)
    summer, winter = [1 * D("34.30"), 3 * D("12.90")], [1 * D("34.66"), 3 * D("16.29")]
    assert nets(rating, "network_variable") == summer + winter


def test_national_levies_change_with_the_year():
    period = days("2025-12-01", "2026-01-31")
    rating = bill(contract(OWN, "C11", 10, used(period, 6200), billing_months=2), period, PLAIN)
    assert nets(rating, "oze") == [D("3.1") * D("3.50"), D("3.1") * D("7.30")]
    assert nets(rating, "cogeneration") == [D("6.2") * D("3.00")]
    assert nets(rating, "capacity") == [D("16.01"), D("24.05")]


def test_a_winter_clock_decides_the_month_as_well_as_the_hour():
    # 19:00 on a winter clock is peak in April and off-peak in May; officially it is 20:00.
    period = days("2010-04-30", "2010-05-01")
    profile = load(period, active_import=at({"2010-04-30 20": 1000, "2010-05-01 20": 3000}))
    rating = bill(contract(GDYNIA, "B22", 100, profile=profile, overrun=False, reactive="none"), period)
    assert by_zone(rating) == {"peak": 1000, "off_peak": 3000}


@pytest.mark.parametrize(("clock", "zone"), [("local", "cheap"), ("winter", "dear")])
def test_a_winter_clock_decides_the_day_type(clock, zone):
    tail = """
        [groups.G13]
        schedule = "saturdays"
        [schedules.saturdays]
        otherwise = "dear"
        zones = [{ zone = "cheap", hours = ["00-24"], days = ["saturday"] }]
    """
    rates = '{ charge = "network_variable", groups = ["G13"], rate = 0.1, per = "kWh" },'
    rates += '{ charge = "network_fixed", groups = ["G13"], rate = 1, per = "month" },'
    profile = load(MAY, active_import=at({"2026-05-09 00": 5}))  # still Friday on a winter clock
    assert by_zone(bill(contract(OWN, "G13", 5, profile=profile, zone_clock=clock), MAY, other(rates, tail))) == {
        zone: 5
    }


def test_a_holiday_on_a_weekday_is_a_day_off_unless_the_meter_knows_none():
    profile = load(MAY, active_import=at({"2026-05-01 10": 7}))
    supplies = [contract(OWN, "G12w", 5, profile=profile, phases=1, free_days=knows) for knows in (None, False)]
    assert [by_zone(bill(supply, MAY, PLAIN)) for supply in supplies] == [{"cheap": 7}, {"dear": 7}]


@pytest.mark.parametrize(("month", "hours"), [("2026-03", 31 * 24 - 1), ("2026-10", 31 * 24 + 1)])
def test_a_month_with_a_clock_change_has_an_hour_more_or_less(month, hours):
    period = days(month)
    rating = bill(contract(OWN, "C12a", 10, profile=load(period, active_import=1)), period, PLAIN)
    assert by_zone(rating) == {"day": 31 * 16, "night": hours - 31 * 16}


def test_losses_scale_the_energy_before_it_is_rounded():
    rating = bill(c11(used(MAY, "100.49"), loss_active_pct=D(3)), MAY)
    assert rating.kwh == 104  # 103.5047; rounding first would give 103


def test_a_loss_percentage_ends_with_its_terms():
    period = days("2009-12-22", "2010-01-10")
    changes = {"2010-01-01": {"loss_active_pct": None}}
    rating = bill(contract(GDYNIA, "C11", 10, used(period, 2000), loss_active_pct=D(3), changes=changes), period)
    assert nets(rating, "network_variable") == [zl((1000 * D("1.03") + 1000) * D("0.1332"))]


@pytest.mark.parametrize(("pct", "kwh"), [(None, 1000 + 17), (D(3), 1000 + 17), (D(-3), 1000 - 17)])
def test_a_loss_register_replaces_the_percentage_and_takes_its_sign(pct, kwh):
    assert bill(c11(used(MAY, 1000) + used(MAY, 17, "loss_active"), loss_active_pct=pct), MAY).kwh == kwh


def test_an_idle_transformers_losses_are_billed():
    assert bill(c11(used(MAY, 0) + used(MAY, 17, "loss_active")), MAY).kwh == 17


def test_industrial_relief_cuts_only_the_oze_and_cogeneration_fees():
    totals = invoice(bill(c11(used(MAY, 2002), relief_pct=D(25)), MAY))
    assert totals["oze"] == zl(D("2.002") * D("0.25") * D("7.30"))
    assert totals["cogeneration"] == zl(D("2.002") * D("0.25") * D("3.00"))
    assert totals["quality"] == zl(2002 * D("0.0332"))


def test_a_generator_pays_the_quality_rate_on_its_own_use():
    rating = bill(c11(used(MAY, 1000) + used(MAY, 250, "own_use"), generator=True), MAY)
    assert nets(rating, "quality") == [250 * D("0.0332")]
    assert nets(rating, "network_variable") == [1000 * D("0.2587")]


def test_a_direct_line_pays_half_the_variable_rate_plus_the_quality_rate():
    rating = bill(c11(used(MAY, 100) + used(MAY, 4000, "direct_line")), MAY)
    assert nets(rating, "direct_line") == [4000 * (D("0.2587") / 2 + D("0.0332"))]
    assert quantities(rating, "quality") == [100]


def test_a_direct_line_adds_a_rate_per_kwh_to_one_per_mwh():
    readings = used(MAY, 100) + used(MAY, 0, "capacity_peak") + used(MAY, 4000, "direct_line")
    rating = bill(contract(OWN, "B21", 100, readings, overrun=False, reactive="none"), MAY, PLAIN)
    assert nets(rating, "direct_line") == [4 * (D(90) / 2 + 1000 * D("0.03"))]


def test_a_direct_line_follows_the_zones_of_both_rates():
    profile = load(MAY, active_import=0, direct_line=at({"2026-05-04 18": 100, "2026-05-04 02": 200}))
    rating = bill(contract(OWN, "C12a", 30, profile=profile), MAY, ZONED)
    assert nets(rating, "direct_line") == [100 * (D("0.31") / 2 + D("0.06")), 200 * (D("0.11") / 2 + D("0.02"))]


@pytest.mark.parametrize(("share", "pct"), [(60, 100), (61, 95), (70, 95), (80, 90), (90, 85), ("99.9", 80), (100, 75)])
def test_a_clusters_renewable_energy_is_relieved_by_steps(share, pct):
    supply = c11(used(MAY, 1000) + used(MAY, 400, "cluster_energy"), cluster_share_pct=D(share))
    totals = invoice(bill(supply, MAY, national=figures(MAY, cluster_relief_due=1)))
    assert totals["network_variable"] == zl((600 + 4 * pct) * D("0.2587"))
    assert totals["quality"] == zl((600 + 4 * pct) * D("0.0332"))
    assert (totals["oze"], totals["cogeneration"]) == (D("0.6") * D("7.30"), D("0.6") * D("3.00"))


def test_a_cluster_gets_no_relief_before_the_operator_enters_its_date():
    supply = c11(used(MAY, 1000) + used(MAY, 400, "cluster_energy"), cluster_share_pct=D(100))
    assert nets(bill(supply, MAY), "network_variable") == [1000 * D("0.2587")]


def test_a_prosumers_overrun_is_judged_before_balancing():
    spike = {"2026-05-04 10": 14}
    profile = load(MAY, active_import=at(spike), active_export=at(spike))
    rating = bill(contract(ELWO, "C11", 10, profile=profile, prosumer=True), MAY)
    assert nets(rating, "overrun") == [(14 - 10) * D("7.20")]
    assert nets(rating, "network_variable") == []


def test_traction_without_meters_pays_on_the_energy_agreed_for_the_month():
    period = days("2010-08")
    assert invoice(bill(contract(PKP, "Bt21", 500, agreed_kwh={period.start: D(80_000)}), period)) == {
        "network_fixed": 500 * D("12.45"),
        "network_variable": 80 * D("121.13"),
        "quality": 80 * D("7.69"),
        "transitional": 500 * D("3.35"),
        "subscription": D("25.00"),
    }


def test_agreed_energy_of_a_part_month_is_billed_whole():
    period = days("2010-08-20", "2010-08-31")
    supply = contract(PKP, "Bt21", 500, start=period.start, agreed_kwh={days("2010-08").start: D(9000)})
    assert bill(supply, period).kwh == 9000


def test_group_r_spreads_its_agreed_energy_by_days():
    period = days("2009-09-19", "2009-09-30")
    assert invoice(bill(contract(GDYNIA, "R", 2, start=period.start, hours_per_month=D(300)), period)) == {
        "network_fixed": zl(2 * D("0.4") * D("5.98")),
        "network_variable": zl(2 * 300 * D("0.4") * D("0.1977")),
        "quality": zl(2 * 300 * D("0.4") * D("0.0098")),
        "transitional": zl(2 * D("0.4") * D("0.60")),
    }


def test_a_siren_billed_by_hours_pays_nothing_on_its_power():
    assert invoice(bill(contract(GDYNIA, "R", 4, siren=True, hours_per_month=D(2)), days("2009-09"))) == {
        "network_variable": zl(4 * 2 * D("0.1977")),
        "quality": zl(4 * 2 * D("0.0098")),
    }


@pytest.mark.parametrize(("kw", "rate"), [(40, "0.2587"), (41, "0.3307")])
def test_a_fire_brigade_borrows_the_group_for_its_power(kw, rate):
    readings = used(MAY, 1000) + used(MAY, 0, "capacity_peak")
    assert nets(bill(contract(ELWO, "C11s", kw, readings), MAY), "network_variable") == [1000 * D(rate) * D("0.8")]


@pytest.mark.parametrize(("kwh", "fixed"), [(8760, "1.80"), (8761, "7.20")])
def test_a_charging_station_has_the_low_rates_up_to_a_utilisation_of_a_tenth(kwh, fixed):
    readings = used(days("2025-06-01", "2026-05-31"), kwh)  # 10 kW × 365 × 24 = 87,600 kWh
    rating = bill(contract(ELWO, "C11em", 10, readings, overrun=False), MAY)
    assert nets(rating, "network_fixed") == [10 * D(fixed)]


def test_utilisation_takes_the_mean_power_of_the_year():
    # (2 kW × 73 days + 12 kW × 292 days) ÷ 365 = 10 kW; on 12 kW the same energy would be low.
    readings = used(days("2025-06-01", "2026-05-31"), 8761)
    supply = contract(ELWO, "C11em", 2, readings, overrun=False, changes={"2025-08-13": {"contracted_kw": D(12)}})
    assert nets(bill(supply, MAY), "network_fixed") == [12 * D("7.20")]


def test_a_busy_charging_station_a_day_short_of_a_year_has_the_low_rates():
    readings = used(days("2025-06-02", "2026-05-31"), 50_000)
    assert nets(bill(contract(ELWO, "C11em", 10, readings, overrun=False), MAY), "network_fixed") == [10 * D("1.80")]


def test_the_zoned_quality_rate_follows_its_own_schedule():
    rating = bill(contract(OWN, "C12a", 30, profile=load(MAY, active_import=1)), MAY, ZONED)
    assert nets(rating, "quality") == [20 * 3 * D("0.06"), (744 - 20 * 3) * D("0.02")]
    assert by_zone(rating) == {"day": 31 * 16, "night": 31 * 8}


def test_a_customer_on_the_flat_capacity_fee_keeps_one_quality_rate():
    assert nets(bill(contract(OWN, "C11", 16, used(MAY, 744)), MAY, ZONED), "quality") == [744 * D("0.03")]


def counted_twice():
    return used(MAY, {"day": 700, "night": 300, "high": 100, "low": 900}) + used(MAY, 400, "capacity_peak")


def test_a_meter_may_count_the_quality_zones_beside_the_groups():
    rating = bill(contract(OWN, "C12a", 30, counted_twice()), MAY, ZONED)
    assert by_zone(rating) == {"day": 700, "night": 300}
    assert by_zone(rating, "quality") == {"high": 100, "low": 900}


def test_energy_counted_by_two_schedules_enters_the_history_once():
    assert bill(contract(OWN, "C12a", 30, counted_twice()), MAY, ZONED).history[-1] == (MAY.start, 700 + 300)


def test_energy_counted_by_two_schedules_enters_the_utilisation_once():
    year = days("2025-06-01", "2026-05-31")  # 20 kW × 365 × 24 × 0.1 = 17,520 kWh
    readings = used(year, {"all_day": 10_000, "high": 1000, "low": 9000}) + used(year, 0, "capacity_peak")
    assert nets(bill(contract(OWN, "C11em", 20, readings), MAY, ZONED), "network_fixed") == [20 * D("1.50")]


def test_energy_counted_by_two_schedules_is_compared_with_the_profile_once():
    profile = load(MAY, active_import=at({"2026-05-04 10": 1000}))
    assert "profile_differs" not in warnings(
        bill(contract(OWN, "C12a", 30, counted_twice(), profile=profile), MAY, ZONED)
    )


def test_the_groups_registers_never_stand_for_quality_zones_of_the_same_name():
    rates, schedule = (
        each.replace('"high"', '"day"').replace('"low"', '"night"') for each in (ZONED_QUALITY, QUALITY_SCHEDULE)
    )
    readings = used(MAY, {"day": 700, "night": 300}) + used(MAY, 400, "capacity_peak")
    with parks("profile_missing"):
        bill(contract(OWN, "C12a", 30, readings), MAY, other(rates, schedule))


def test_the_only_single_zone_group_of_a_voltage_lends_its_rates_at_any_power():
    totals = invoice(bill(contract(ELWO, "R", 5, voltage="SN", hours_per_month=D(200)), MAY))
    assert (totals["network_fixed"], totals["network_variable"]) == (5 * D("11.10"), 1 * D("368.07"))
