from decimal import Decimal

import pytest

from billing.rating.inputs import Law
from tariffs import fileformat
from tests.billing.rating.fees_support import NATIONAL, lines, net, refused
from tests.tariffs.support import small

E, U = "elwo-2026", "unihut-2006"
CUSTOMER = {"group": "C11", "kw": 10, "price_per_mwh": 200}
BYPASS = CUSTOMER | {"offence": "bypass"}
TAMPERING = CUSTOMER | {"offence": "tampering", "phases": 3}


@pytest.mark.parametrize(
    ("asked", "kwh"),
    [
        (BYPASS | {"phases": 2, "fuse_a": 16}, 125 * 16 * 2),
        (BYPASS | {"phases": 1, "due_fuse_a": 16}, 125 * 25),
        (BYPASS | {"phases": 1, "due_fuse_a": 40}, 125 * 40),
        (BYPASS | {"phases": 1, "kwh": 700}, 700),
        (TAMPERING | {"phases": 1}, 3000),
        (TAMPERING | {"current_a": 10}, 6000),
        (TAMPERING | {"current_a": 25}, 300 * 25),
        (TAMPERING | {"metering": "semi-indirect", "current_a": 15}, 300 * 15),
        (TAMPERING | {"metering": "indirect", "current_a": 10, "load_current_a": 24, "voltage_kv": 6}, 750 * 6 * 10),
    ],
)
def test_the_energy_is_the_ceiling_unless_the_clerk_lowers_it(asked, kwh):
    energy, _ = lines("illegal", E, **asked)
    assert (energy.charge, energy.quantity, energy.unit) == ("illegal_energy", kwh, "kWh")


def test_without_a_contract_the_single_zone_group_of_the_installed_power_applies():
    energy, power = lines("illegal", U, offence="no_contract", kw=50, phases=3, fuse_a=80)
    assert energy.net == Decimal("39120.00")  # C21: 30,000 kWh × 5 × (0.0778 + 0.0415 + 0.1415)
    assert power.net == Decimal("1720.00")  # 50 × 5 × 6.88
    assert (str(energy.formula), energy.clause) == ("Unit price: 5 × (0.0778 + 0.0415 + 0.1415) zł", "7.2")


def test_a_tariff_may_price_lumps_in_one_zone_and_proven_use_in_the_customers_own():
    asked = {"offence": "tampering", "group": "C22a", "kw": 50, "phases": 1}
    assert net("illegal", U, **asked) == "2252.80"  # C21: 3000 × 2 × 0.2608 + 50 × 2 × 6.88
    # 100 × 2 × (0.0743 + 0.0415 + 0.1999) + 200 × 2 × (0.0743 + 0.0415 + 0.1195) + 688
    assert net("illegal", U, months=1, zone_kwh={"peak": 100, "off_peak": 200}, **asked) == "845.26"
    peak, off_peak, _ = lines("illegal", U, months=1, kwh=600, **asked)
    assert (peak.quantity, off_peak.quantity) == (100, 500)  # May has 4 peak hours of 24


def test_a_household_pays_the_multiple_of_its_monthly_rates():
    asked = {"group": "G11", "area": "mazowiecki", "kw": 4, "phases": 1, "annual_kwh": 2000}
    energy, power = lines("illegal", "pkp-2010", offence="tampering", **asked)
    assert energy.net == Decimal("2242.86")  # 3000 × 2 × (0.1689 + 0.0077 + 0.19721)
    assert (power.unit, power.net) == ("month", Decimal("13.78"))  # 2 × (1.86 + 5.03)


def test_a_proven_period_goes_month_by_month_across_changes_of_rate_and_tariff():
    variable = '{ charge = "network_variable", rate = 0.1, per = "kWh" }'
    old = fileformat.read(small(variable, '{ charge = "network_fixed", rate = 5, per = "kW/month" }'))
    new = small(
        '{ charge = "network_variable", rate = 0.2, per = "kWh", to = 2027-02-07 }',
        '{ charge = "network_variable", rate = 0.3, per = "kWh", from = 2027-02-08 }',
        '{ charge = "network_fixed", rate = 6, per = "kW/month" }',
        header='replaces = "small"',
    )
    new = fileformat.read(new.replace(b"2026", b"2027").replace(b'id = "small"', b'id = "next"'))
    period = {"from": "2026-12-22", "to": "2027-02-28"}
    found = lines("illegal", "next", law=Law([old, new], NATIONAL), kwh=690, **period, **BYPASS)
    assert [(line.days.start.month, line.quantity, line.net) for line in found] == [
        (12, 100, 60),  # 10 days × 10 kWh × 2 × (0.1 + 0.2)
        (12, 10, 100),  # a whole month: 10 kW × 2 × 5
        (1, 310, 248),  # × 2 × (0.2 + 0.2)
        (1, 10, 120),
        (2, 70, 56),
        (2, 210, 210),  # × 2 × (0.3 + 0.2)
        (2, 10, 120),
    ]


def test_fees_for_meters_and_seals_follow_the_charges():
    fees = [{"item": 1, "device_value": 200}, "2c", 3, 4]
    found = lines("illegal", U, fees=fees, phases=1, **BYPASS)[2:]
    # 200 + 41.72; as printed; 95.12 + 41.72; 150% × 10 kW × 3.06
    assert [str(line.net) for line in found] == ["241.72", "162.88", "136.84", "45.90"]
    assert net("illegal_fees", "jedlicze-2014", fees=["2c"]) == "195.53"


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        (BYPASS | {"phases": 1, "kwh": 3126}, "3126 kWh is above what the tariff allows"),
        (BYPASS, "needs: the number of phases"),
        (TAMPERING, "needs: the meter's rated current"),
        (BYPASS | {"phases": 1, "group": "G11"}, "has no group G11"),
        (BYPASS | {"phases": 1, "price_per_mwh": None}, "No reference price"),
        (BYPASS | {"months": 2}, "needs: the use in a comparable period"),
        (BYPASS | {"months": 2, "monthly_kwh": [5]}, "has 2 calendar month(s)"),
        (BYPASS | {"from": "2026-03-01", "to": "2026-04-30", "kwh": 5}, "No tariff covers 2026-03-01"),
        (BYPASS | {"from": "2026-05-02", "to": "2026-05-01", "kwh": 5}, "before the first"),
        (BYPASS | {"offence": "no_contract", "months": 2, "kwh": 5}, "charged as a lump"),
        (BYPASS | {"phases": 1, "fees": [1]}, "needs: the value of the new device"),
    ],
)
def test_senseless_input_is_refused(asked, cause):
    assert cause in refused("illegal", E, **asked)
