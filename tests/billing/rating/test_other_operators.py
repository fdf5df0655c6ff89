"""A tariff file with only the basic keys follows today's regulation in all that it leaves out."""

import pytest

from billing.rating import vat
from tests.billing.rating.other_operator import OWN, PLAIN, other
from tests.billing.rating.support import (
    D,
    bill,
    by_zone,
    contract,
    days,
    excess_factor,
    invoice,
    load,
    nets,
    parks,
    quantities,
    read,
    tariff,
    used,
    zl,
)

MAY = days("2026-05")  # 20 working days


def test_the_smallest_tariff_bills_its_one_rate_and_the_national_fees():
    smallest = tariff('rates = [{ charge = "network_variable", rate = 0.2, per = "kWh" }]\n[groups.C11]')
    assert invoice(bill(contract(OWN, "C11", 10, used(MAY, 1000)), MAY, smallest)) == {
        "network_variable": 1000 * D("0.2"),
        "oze": D("7.30"),
        "cogeneration": D("3.00"),
        "capacity": D("10.31"),
    }


def test_medium_voltage_pays_for_overrun_and_reactive_energy_without_being_told_to():
    period = days("2025-10")
    readings = [
        *used(period, 20_000),
        *used(period, 10_000, "reactive_inductive"),
        read(period.last, 104, "max_demand"),
    ]
    readings += used(period, 9000, "capacity_peak")
    supply = contract(OWN, "B21", 100, readings, power_reduced=True)
    assert invoice(bill(supply, period, other(first="2025-01-01"))) == {
        "network_fixed": 100 * 15,
        "reduction_surcharge": 100 * 15 * D("0.10"),
        "network_variable": 20 * 90,
        "quality": 20_000 * D("0.03"),
        "subscription": D("4.50"),
        "oze": 20 * D("3.50"),
        "cogeneration": 20 * D("3.00"),
        "capacity": 9000 * D("0.1412"),
        "overrun": 10 * 4 * 15,
        # The price for 2023 was in force when the tariff began.
        "reactive_inductive": zl(round(20 * excess_factor("0.5"), 6) * D("759.29")),
    }


@pytest.mark.parametrize("rules", ["", "reactive_k = { SN = 2, nN = 4 }"])
def test_high_voltage_pays_half_the_reference_price(rules):
    profile = load(MAY, active_import=10, reactive_inductive=0, reactive_capacitive=1)
    own = other(tail=f"[rules]\nreference_price = 500\n{rules}")
    rating = bill(contract(OWN, "A23", 100, profile=profile), MAY, own)
    assert nets(rating, "reactive_capacitive") == [D("0.744") * D("0.5") * 500]
    assert by_zone(rating) == {"z1": 20 * 6 * 10, "z2": 20 * 5 * 10, "z3": (744 - 20 * 11) * 10}


def test_an_unknown_reference_price_parks_only_those_who_owe_for_reactive_energy():
    own = other(first="2026-05-01")

    def with_inductive(kvarh):
        readings = used(MAY, 1000) + used(MAY, kvarh, "reactive_inductive")
        return bill(contract(OWN, "C11", 10, readings, reactive="whole_day"), MAY, own)

    assert nets(with_inductive(400), "reactive_inductive") == []
    with parks("national_figure_missing", "C_rk"):
        with_inductive(401)


def test_groups_r_and_c11s_borrow_the_single_zone_rates():
    lamp = invoice(bill(contract(OWN, "R", 2, hours_per_month=D(100)), MAY, PLAIN))
    assert (lamp["network_fixed"], lamp["network_variable"]) == (2 * 6, 2 * 100 * D("0.2503"))
    assert "subscription" not in lamp
    brigade = invoice(bill(contract(OWN, "C11s", 10, used(MAY, 1000)), MAY, PLAIN))
    assert brigade["network_variable"] == 1000 * D("0.2503") * D("0.8")


def test_a_printed_rate_of_c11s_is_not_cut_again():
    rates = '{ charge = "network_variable", groups = ["C11s"], rate = 0.2002, per = "kWh" },'
    rates += '{ charge = "network_fixed", groups = ["C11s"], rate = 6, per = "kW/month" },'
    rating = bill(contract(OWN, "C11s", 10, used(MAY, 1000)), MAY, other(rates))
    assert nets(rating, "network_variable") == [1000 * D("0.2002")]


def test_a_rate_may_change_inside_a_tariff():
    period = days("2026-06")
    rates = '{ charge = "quality", to = 2026-06-10, rate = 0.03, per = "kWh" },'
    rates += '{ charge = "quality", from = 2026-06-11, rate = 40, per = "MWh" },'
    rating = bill(contract(OWN, "C11", 10, used(period, 3000)), period, other(rates))
    assert nets(rating, "quality") == [1000 * D("0.03"), 2 * 40]
    assert quantities(rating, "network_variable") == [3000]


def test_energy_and_a_monthly_sales_charge_are_billed_unless_the_contract_declines():
    rates = '{ charge = "energy", rate = 600, per = "MWh" }, { charge = "sale_fixed", rate = 20, per = "month" },'
    sold, not_sold = (
        invoice(bill(contract(OWN, "C11", 10, used(MAY, 500), sale=sale), MAY, other(rates))) for sale in (None, False)
    )
    assert (sold["energy"], sold["sale_fixed"]) == (D("0.5") * 600, 20)
    assert not {"energy", "sale_fixed"} & set(not_sold)


def test_levies_may_take_a_line_for_each_zone_and_months_fewer_digits():
    period = days("2026-05-22", "2026-05-31")
    own = other(tail="[rules]\nlevies_by_zone = true\nmonth_digits = 2")
    rating = bill(contract(OWN, "C12a", 10, used(period, {"day": 150, "night": 50}), start=period.start), period, own)
    assert nets(rating, "oze") == [zl(D("0.150") * D("7.30")), zl(D("0.050") * D("7.30"))]
    assert nets(rating, "network_fixed") == [10 * D("0.32") * 6]


@pytest.mark.parametrize(("rounding", "expected"), [("total", zl(D("1.00") * D("0.23"))), ("line", 2 * D("0.12"))])
def test_vat_is_rounded_on_the_total_or_line_by_line(rounding, expected):
    assert vat.by_rate([(D("0.50"), D(23))] * 2, rounding)[D(23)].vat == expected
