"""Charges for time: the fixed network charge, the transitional fee and the subscription."""

import pytest

from customers.metering.registers import Meter
from tests.billing.rating.other_operator import ONE_QUALITY, OWN, PLAIN, other
from tests.billing.rating.support import (
    ELWO,
    GDYNIA,
    JEDLICZE,
    PKP,
    UNIHUT,
    D,
    bill,
    contract,
    day,
    days,
    event,
    invoice,
    nets,
    quantities,
    read,
    used,
    zl,
)

MAY = days("2026-05")


def test_a_share_of_months_is_rounded_before_it_meets_the_power():
    period = days("2026-05-22", "2026-05-31")
    rating = bill(contract(ELWO, "C11", 16, used(period, 50), start=period.start, overrun=False), period)
    assert quantities(rating, "network_fixed") == [16 * D("0.3226")]  # 10 ÷ 31 = 0.32258…
    assert nets(rating, "network_fixed") == [zl(16 * D("0.3226") * D("7.20"))]


def test_a_period_between_readings_adds_up_its_share_of_each_month():
    period = days("2026-05-11", "2026-06-14")
    rating = bill(contract(ELWO, "C11", 10, used(period, 50), overrun=False), period)
    assert nets(rating, "network_fixed") == [zl(10 * D("1.1441") * D("7.20"))]  # 21 ÷ 31 + 14 ÷ 30
    assert nets(rating, "subscription") == [D("8.60")]  # June's; May's went with the period that held 1 May


def test_power_ordered_month_by_month_takes_a_line_for_each_power():
    period = days("2010-08-01", "2010-09-30")
    powers = tuple(map(D, [10] * 7 + [20, 30] + [10] * 3))
    supply = contract(PKP, "C11", 10, used(period, 50), area="lodzki", billing_months=2, monthly_kw=powers)
    rating = bill(supply, period)
    assert nets(rating, "network_fixed") == [20 * D("3.40"), 30 * D("3.40")]
    assert nets(rating, "transitional") == [20 * D("1.35"), 30 * D("1.35")]
    assert nets(rating, "subscription") == [2 * D("1.65")]


def test_a_household_is_billed_for_six_months_at_once():
    period = days("2010-09-01", "2011-02-28")
    supply = contract(PKP, "G11", 4, used(period, 900), area="lodzki", phases=3, billing_months=6)
    rating = bill(supply, period)
    assert invoice(rating) == {
        "energy": zl(900 * D("0.2476")),
        "network_fixed": 6 * D("3.34"),
        "network_variable": zl(900 * D("0.1648")),
        "quality": zl(900 * D("0.0077")),
        "transitional": 6 * D("1.59"),
        "subscription": 6 * D("0.40"),
    }
    assert rating.vat_rate == 23  # 22% until December: the last day decides


@pytest.mark.parametrize(("kwh", "rate"), [(499, "0.38"), (500, "1.59"), (1200, "1.59"), (1201, "5.03")])
def test_a_household_pays_the_transitional_fee_of_its_annual_band(kwh, rate):
    readings = [read("2008-08-31", 0), read("2009-08-31", 7000), read("2010-08-31", 7000 + kwh)]
    rating = bill(contract(PKP, "G11", 4, readings, area="lodzki", phases=1), days("2010-08"))
    assert nets(rating, "transitional") == [D(rate)]


def test_an_earlier_occupants_use_does_not_set_the_band():
    readings = [read("2009-08-31", 0), read("2010-07-31", 5000), read("2010-08-31", 5100)]
    supply = contract(PKP, "G11", 4, readings, area="lodzki", phases=1, customer_since=day("2010-08-01"))
    assert nets(bill(supply, days("2010-08")), "transitional") == [D("0.38")]


def test_the_transitional_fee_ends_with_2025_whatever_the_tariff_prints():
    period = days("2025-12-01", "2026-01-31")
    tariff = other(ONE_QUALITY + '{ charge = "transitional", rate = 0.08, per = "kW/month" },')
    rating = bill(contract(OWN, "C11", 10, used(period, 50), billing_months=2), period, tariff)
    assert nets(rating, "transitional") == [10 * 1 * D("0.08")]


def test_the_subscription_ends_with_september_2026_inside_a_period_too():
    period = days("2026-09-01", "2026-10-31")
    rating = bill(contract(OWN, "C11", 10, used(period, 50), billing_months=2), period, PLAIN)
    assert nets(rating, "subscription") == [1 * D("2.25")]


def test_each_meter_pays_a_subscription():
    readings = used(MAY, 100) + used(MAY, 30, meter=Meter("M2"))
    rating = bill(contract(ELWO, "C11", 10, readings, overrun=False), MAY)
    assert nets(rating, "subscription") == [2 * D("8.60")]
    assert rating.kwh == 100 + 30


def test_a_subscription_per_connection_ignores_the_number_of_meters():
    period = days("2006-09")
    readings = used(period, 100) + used(period, 30, meter=Meter("M2"))
    assert nets(bill(contract(UNIHUT, "C11", 10, readings), period), "subscription") == [D("7.60")]


@pytest.mark.parametrize(("count", "expected"), [(None, [D("7.60")]), (0, []), (3, [3 * D("7.60")])])
def test_the_contract_may_state_how_many_subscriptions_are_due(count, expected):
    period = days("2006-09")
    supply = contract(UNIHUT, "C11", 10, used(period, 100), sale=False, subscriptions=count)
    assert nets(bill(supply, period), "subscription") == expected


def test_a_prepaid_meter_pays_half_the_subscription_of_the_longest_period():
    period = days("2010-08")
    supply = contract(PKP, "G11", 4, used(period, 100), area="lodzki", phases=1, prepaid=True)
    assert nets(bill(supply, period), "subscription") == [D("0.40") / 2]


def test_a_change_of_group_splits_the_month_and_its_subscription_by_days():
    period = days("2014-06")
    changes = {"2014-06-13": {"group": "C21", "contracted_kw": D(50)}}
    rating = bill(contract(JEDLICZE, "C11", 30, used(period, 3000), overrun=False, changes=changes), period)
    assert nets(rating, "subscription") == [zl(D("0.4") * D("3.45")), zl(D("0.6") * D("19.56"))]
    assert nets(rating, "network_fixed") == [30 * D("0.4") * D("2.99"), 50 * D("0.6") * D("14.33")]
    assert nets(rating, "network_variable") == [zl(D("1.2") * D("184.99")), zl(D("1.8") * D("150.98"))]
    assert nets(rating, "quality") == [3000 * D("0.0108")]  # one price, so one line


def test_a_month_without_use_still_pays_the_monthly_charges():
    period = days("2009-09")
    assert invoice(bill(contract(GDYNIA, "C11", 10, used(period, 0)), period)) == {
        "network_fixed": 10 * D("4.59"),
        "transitional": 10 * D("0.60"),
        "subscription": D("4.24"),
    }


def test_the_surcharge_for_reduced_power_runs_only_on_its_days():
    period = days("2006-09")
    changes = {"2006-09-16": {"contracted_kw": D(10), "power_reduced": True}}
    rating = bill(contract(UNIHUT, "C11", 20, used(period, 100), changes=changes), period)
    assert nets(rating, "reduction_surcharge") == [10 * D("0.5") * D("3.06") * D("0.20")]


def test_extra_security_raises_the_fixed_and_transitional_charges():
    period = days("2014-06")
    rating = bill(contract(JEDLICZE, "C11", 20, used(period, 100), security_factor=D("1.5")), period)
    assert nets(rating, "network_fixed") == [20 * D("2.99"), 20 * D("2.99") * D("0.5")]
    assert nets(rating, "transitional") == [20 * D("0.66"), 20 * D("0.66") * D("0.5")]


def test_extra_security_is_not_paid_for_hours_without_it():
    period = days("2014-06")
    lapses = (event("2014-06-10", 0, 72), event("2014-06-11", 0, 5))  # the second lies inside the first
    supply = contract(JEDLICZE, "C11", 20, used(period, 100), security_factor=D("1.5"), insecure=lapses)
    assert nets(bill(supply, period), "network_fixed")[1] == zl(20 * D(720 - 72) / 720 * D("2.99") * D("0.5"))
