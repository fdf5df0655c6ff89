"""Reactive energy."""

import pytest

from tests.billing.rating.other_operator import OWN, other
from tests.billing.rating.support import (
    ELWO,
    GDYNIA,
    UNIHUT,
    D,
    at,
    bill,
    by_zone,
    contract,
    days,
    excess_factor,
    load,
    nets,
    used,
    warnings,
    zl,
)

MAY = days("2026-05")
SEPTEMBER = days("2009-09")
AT_LOW_VOLTAGE = 3 * D("518.81")  # k × C_rk, zł/MWh


def c11(active, inductive, more=(), register="reactive_inductive", **terms):
    readings = [*used(MAY, active), *used(MAY, inductive, register), *more]
    return bill(contract(ELWO, "C11", 10, readings, overrun=False, **{"reactive": "whole_day"} | terms), MAY)


def charge(mwh, price):
    return zl(round(mwh, 6) * price)


def test_a_tangent_of_exactly_the_limit_is_free():
    assert nets(c11(1000, 400), "reactive_inductive") == []


def test_low_voltage_pays_only_by_agreement():
    assert nets(c11(1000, 900, reactive=None), "reactive_inductive") == []
    assert nets(c11(1000, 900), "reactive_inductive") == [charge(excess_factor("0.9"), AT_LOW_VOLTAGE)]


@pytest.mark.parametrize(("agreed", "applied"), [("0.3", "0.3"), ("0.1", "0.2"), ("0.5", "0.4")])
def test_a_contract_may_set_the_limit_from_two_to_four_tenths(agreed, applied):
    rating = c11(1000, 600, tg_phi0=D(agreed))
    assert nets(rating, "reactive_inductive") == [charge(excess_factor("0.6", applied), AT_LOW_VOLTAGE)]
    assert ("term_ignored" in warnings(rating)) == (agreed != applied)


def test_without_active_energy_all_inductive_energy_is_charged():
    assert nets(c11(0, 250), "reactive_inductive") == [charge(D("0.25"), AT_LOW_VOLTAGE)]


def test_idle_hours_are_not_judged_by_themselves():
    profile = load(MAY, active_import=at({"2026-05-04 10": 100}), reactive_inductive=at({"2026-05-04 02": 40}))
    supply = contract(ELWO, "C11", 10, profile=profile, overrun=False, reactive="whole_day")
    assert nets(bill(supply, MAY), "reactive_inductive") == []


def test_a_measured_excess_is_added_to_the_limit():
    rating = c11(1000, 150, register="reactive_excess")
    assert nets(rating, "reactive_inductive") == [charge(excess_factor(D("0.15") + D("0.4")), AT_LOW_VOLTAGE)]


def test_a_loss_register_replaces_the_reactive_percentage():
    rating = c11(1000, 500, used(MAY, 100, "loss_reactive"), loss_reactive_pct=D(10))
    assert nets(rating, "reactive_inductive") == [charge(excess_factor("0.6"), AT_LOW_VOLTAGE)]


def test_all_capacitive_energy_is_charged():
    rating = c11(1000, 0, used(MAY, "120.5", "reactive_capacitive"))
    assert nets(rating, "reactive_capacitive") == [charge(D("0.121"), AT_LOW_VOLTAGE)]


def test_a_prosumers_tangent_uses_the_metered_energy():
    profile = load(MAY, active_import=10, active_export=9, reactive_inductive=4)
    supply = contract(ELWO, "C11", 10, profile=profile, reactive="whole_day", prosumer=True)
    assert nets(bill(supply, MAY), "reactive_inductive") == []


def b22(inductive, reactive):
    readings = used(SEPTEMBER, {"peak": 1000, "off_peak": 3000}) + used(SEPTEMBER, inductive, "reactive_inductive")
    return bill(contract(GDYNIA, "B22", 100, readings, overrun=False, reactive=reactive), SEPTEMBER)


def test_zones_offset_each_other_only_on_the_whole_day():
    inductive = {"peak": 800, "off_peak": 600}
    assert nets(b22(inductive, "whole_day"), "reactive_inductive") == []
    assert nets(b22(inductive, "by_zone"), "reactive_inductive") == [
        charge(excess_factor("0.8"), D("0.75") * D("155.44"))
    ]


def test_a_zone_whose_register_stands_still_is_out_of_control():
    assert list(by_zone(b22({"peak": 800, "off_peak": 0}, "by_zone"), "reactive_inductive")) == ["peak"]


def test_unihut_charges_twice_the_variable_rate_without_the_system_rate():
    period = days("2006-09")
    readings = used(period, {"peak": 1000, "off_peak": 3000})
    readings += used(period, {"peak": 800, "off_peak": 1500}, "reactive_inductive")
    readings += used(period, 100, "reactive_capacitive")
    rating = bill(contract(UNIHUT, "C22a", 50, readings, overrun=False, reactive="by_zone"), period)
    price = 2 * D("0.0743")
    assert nets(rating, "reactive_inductive") == [
        charge(1000 * excess_factor("0.8"), price),
        charge(3000 * excess_factor("0.5"), price),
    ]
    assert nets(rating, "reactive_capacitive") == [100 * price]


def test_a_new_tariff_prices_its_own_days_at_the_periods_tangent():
    period = days("2026-06")
    old = other(tail="[rules]\nreference_price = 400", last="2026-06-10")
    new = other(tail="[rules]\nreference_price = 500", head='replaces = "own"', code="new", first="2026-06-11")
    readings = used(period, 3000) + used(period, 1800, "reactive_inductive")
    rating = bill(contract(OWN, "C11", 10, readings, reactive="whole_day"), period, old, new)
    factor = excess_factor("0.6")
    assert nets(rating, "reactive_inductive") == [charge(1 * factor, 3 * 400), charge(2 * factor, 3 * 500)]
