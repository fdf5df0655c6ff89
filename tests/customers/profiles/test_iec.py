"""Read-outs in IEC 62056-21, made up."""

from datetime import date
from decimal import Decimal

import pytest

from common.text import Refusal
from customers.importing import File, Options
from customers.metering.models import Meter
from customers.metering.profile_files import iec
from tariffs import store
from tests import helpers
from tests.customers.profiles.support import OTHER, PPE, load, months, refused, stored, warnings

POWER = "P.01(1260501001500)(08)(15)(2)(1-0:1.5.0)(kW)(1-0:5.5.0)(kvar)"


def registers(path, ppe=PPE):
    rows = iec.register_rows(File(path.name, path), Options(ppe=ppe))
    return {(str(row["date"]), row["register"], row["zone"]): row["value"] for _, row in rows}


def test_mean_power_becomes_energy_times_the_multiplier_of_the_named_meter(write, points):
    Meter.objects.create(point=points[0], serial="4711", multiplier=40)
    path = write("/ABC5meter", "\x020.0.0(00004711)", POWER, "(0.12345)(0.4)", "(2)(0)", "!", "\x03x", end="\r\n")

    assert f"which is at {PPE}" in refused(path, ppe=OTHER)
    load(path)

    assert stored() == {"2026-05-01T00:00+02:00": Decimal("1.2345"), "2026-05-01T00:15+02:00": 20}
    assert list(stored("reactive_inductive").values()) == [4, 0]


def test_season_digits_tell_the_autumn_hours_apart(write, points):
    header = "P.01({})(00)(60)(2)(1-1:1.29)(Wh)(1-2:1.29)(kWh)"
    lines = [header.format("1261025030000"), "(1500)(9)", header.format("0261025030000"), "(2500)(0)"]

    preview = load(write(*lines), ppe=PPE)

    assert stored() == {"2026-10-25T02:00+02:00": Decimal("1.5"), "2026-10-25T02:00+01:00": Decimal("2.5")}
    assert "1-2:1.29 has values, and is not read" in warnings(preview)
    assert "no stored meter" in warnings(preview)


def test_quarter_hours_on_the_hour_stay_quarter_hours_and_a_status_is_told(write, points):
    preview = load(write(POWER.replace("(08)", "(80)"), "(4)(4)"), ppe=PPE)

    assert (months()["2026-05"].total, months()["2026-05"].missing) == (1, 31 * 96 - 1)
    assert "status 80" in warnings(preview)


def test_the_multiplier_follows_an_exchange_of_meters(write, installed):
    contract = helpers.contract()
    helpers.read(contract, {"2026-03-31": 0, "2026-04-20": 9}, serial="old")
    helpers.read(contract, {"2026-04-20": 0}, serial="new")
    Meter.objects.filter(serial="new").update(multiplier=10)
    blocks = [(POWER.replace("260501", day), "(4)(0)") for day in ("260410", "260501", "260420")]

    assert "unclear which one served on 2026-04-20" in refused(write(*blocks[2]), ppe=PPE)
    load(write(*blocks[0], *blocks[1]), ppe=PPE)

    assert list(stored().values()) == [1, 10]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([POWER, "(1)(1)", "(1)", "(1)(1)"], "Row 3: The line should have 2 values"),
        ([POWER, "(1)(0.4"], "Row 2: The line should have 2 values"),
        ([POWER.replace("(kW)", "(V)"), "(1)(1)"], "does not fit"),
        ([POWER.replace("(15)", "(30)"), "(1)(1)"], "15 or 60"),
        ([POWER.replace("(1260", "(260"), "(1)(1)"], "season digit"),
        ([POWER.replace("001500", "000723"), "(1)(1)"], "not the end of an interval"),
        ([POWER.replace(".5.0", ".8.0"), "(1)(1)"], "no values"),
    ],
)
def test_a_damaged_profile_is_refused(write, points, lines, cause):
    assert cause in refused(write(*lines), ppe=PPE)


def test_closed_periods_end_on_the_day_before_their_midnight_and_tariffs_become_zones(write, db):
    store.import_file((store.SHIPPED / "tariffs/gdynia-2009.toml").read_bytes())
    helpers.contract(tariff="gdynia-2009", group="B22", start="2009-06-01")
    path = write(
        "C.1.0(4711)",
        "0.9.2(260603)",
        "0.1.2*05(2606010000)",
        "0.1.2*04(0000000000)",
        "1.8.1*05(0012.5*kWh)",
        "1.8.2*05(0.03*MWh)",
        "1.8.3*05(0*kWh)",
        "1.8.1*04(0*kWh)",
        "1.6.1*05(7*kW)(2605120730)",
        "1.6.2*05(9*kW)(2605122230)",
        "2.8.0(3*kWh)",
    )

    assert registers(path) == {
        ("2026-05-31", "active_import", "peak"): Decimal("12.5"),
        ("2026-05-31", "active_import", "off_peak"): 30,
        ("2026-05-31", "max_demand", ""): 9,
        ("2026-06-03", "active_export", ""): 3,
    }
    assert (iec.has_registers(path), iec.has_profile(path)) == (True, False)


@pytest.mark.parametrize("opening", ["/POZ5sEAB-523.1234567-VP02.06*", "C.1.0(5231234567)"])
def test_a_pozyton_seab_has_export_under_1_8(write, points, opening):
    Meter.objects.create(point=points[0], serial="523.1234567")
    path = write(opening, "29.(03-06-26)", "0.8.0(000120.50)", "1.8.0(000007.25)", "0.8.0.01(00:00 01-06-26;000100.00)")

    assert registers(path, ppe="") == {
        ("2026-05-31", "active_import", ""): 100,
        ("2026-06-03", "active_import", ""): Decimal("120.5"),
        ("2026-06-03", "active_export", ""): Decimal("7.25"),
    }


def test_a_demand_period_under_0_8_does_not_make_a_meter_a_pozyton(write, points):
    path = write("0.0.0(4711)", "0.9.2(26-06-03)", "0.8.0(15*min)", "1.8.0(5*kWh)")

    assert registers(path) == {(str(date(2026, 6, 3)), "active_import", ""): 5}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["0.0.0(1)", "1.8.0(5*kWh)"], "no date"),
        (["0.0.0(1)", "1.8.0*03(5*kWh)"], r"0\.1\.2\*03"),
        (["0.9.2(260603)", "1.8.0(5*kWh)"], "does not name its meter"),
        (["0.0.0(1)", "0.9.2(260603)", "1.8.0(5*kW)"], "does not fit"),
        (["0.0.0(1)", "0.9.2(260603)", "1.8.0(5"], "cut short"),
        (["0.0.0(1)", "0.9.2(260603)", f"1.8.{'9' * 5000}(5*kWh)"], "not a number"),
        (["0.0.0(1)", "0.9.2(260603)", f"1.8.0*{'9' * 5000}(5*kWh)"], "not a number"),
    ],
)
def test_an_incomplete_dump_is_refused(write, points, lines, cause):
    with pytest.raises(Refusal, match=cause):
        registers(write(*lines))
