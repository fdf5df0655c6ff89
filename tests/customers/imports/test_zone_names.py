"""One vocabulary of zones for tariffs and for readings, however they came."""

import json
from datetime import date
from decimal import Decimal

import pytest

from billing.payments.ahead import forecasting
from common.periods import Period
from common.text import Refusal
from customers.metering import editing, rounds, stored
from customers.metering.models import Meter, Reading
from customers.metering.profile_files.iec import zones
from customers.metering.registers import Registers
from tariffs.zone_names import Spelling, meaning
from tests import helpers
from tests.customers.imports.support import reading_row as row

TARIFF = """
id = "{code}"
name = "Own"
valid_from = 2026-01-01
valid_to = 2026-12-31
rates = [
  {{ charge = "network_fixed", rate = 7, per = "kW/month" }},
  {{ charge = "network_variable", zone = "{0}", rate = 0.30, per = "kWh" }},
  {{ charge = "network_variable", zone = "{1}", rate = 0.10, per = "kWh" }},
  {{ charge = "quality", rate = 30, per = "MWh" }},
  {{ charge = "subscription", rate = 3, per = "month" }},
]
[groups]
C12a = {{ voltage = "nN", schedule = "two" }}
[schedules.two]
otherwise = "{1}"
zones = [{{ zone = "{0}", hours = ["08-11"] }}]
"""
MAY = {"szczytowa": (100, Decimal(30)), "pozaszczytowa": (400, Decimal(40))}


@pytest.fixture
def under(installed, tmp_path):
    """A contract under an own tariff with these two zones."""

    def under(*names, number=1):
        (tmp_path / "own.toml").write_text(TARIFF.format(*names or MAY, code=f"own-{number}"), encoding="utf-8")
        helpers.command("import_tariff", tmp_path / "own.toml")
        return helpers.contract(number, tariff=f"own-{number}", group="C12a")

    return under


def issued():
    (invoice,) = json.loads(helpers.command("export_invoices", "--format", "json"))
    lines = (line for line in invoice["lines"] if line["charge"] == "network_variable")
    return {line["zone"]: (Decimal(line["quantity"]), Decimal(line["net"])) for line in lines}


def billed():
    helpers.bill("2026-05")
    return issued()


def may(peak, other):
    opening = [row("2026-04-30", "1000", zone=zone) for zone in (peak, other)]
    return *opening, row(value="1100", zone=peak), row(value="1400", zone=other)


def test_spellings_of_a_zone_mean_the_same_and_different_zones_do_not():
    groups = [
        ("peak", "szczyt", "Strefa szczytowa", "SZCZYTOWA"),
        ("off_peak", "Off-peak", "poza szczytem", "strefa pozaszczytowa"),
        ("morning_peak", "strefa szczytu przedpołudniowego", "szczyt_przedpoludniowy"),
        ("T1", "strefa I", "1"),
        ("Strefa zielona", "zielona"),
        ("A+",),
        ("A-",),
    ]
    meant = [set(map(meaning, names)) for names in groups]
    assert [len(each) for each in meant] == [1] * len(groups)
    assert len(set().union(*meant)) == len(groups)
    assert Spelling(["szczytowa"])("peak") == "szczytowa"


@pytest.mark.parametrize("names", [("szczyt", "poza szczytem"), ("strefa szczytowa", "off_peak")])
def test_a_file_s_zones_are_billed_under_the_tariff_s_names(under, imports, names):
    under()
    imports.readings(*may(*names))
    assert billed() == MAY


def test_another_tariff_s_spelling_does_not_reach_this_point_s_readings(under, imports):
    under()
    under("peak", "off_peak", number=2)
    imports.readings(row(ppe=helpers.ppe(2), zone="szczytowa"))
    assert Reading.objects.get().zone == "peak"


def test_readings_stored_under_other_names_are_billed_and_not_stored_twice(under, imports):
    contract = under()
    helpers.read(contract, {"2026-04-30": 1000, "2026-05-31": 1100}, zone="peak")
    helpers.read(contract, {"2026-04-30": 1000}, zone="off_peak")
    assert "New: 1, replaced: 0, unchanged: 3" in imports.readings(*may(*MAY))
    assert billed() == MAY


def test_of_one_reading_under_two_names_the_tariff_s_counts_and_only_once(under):
    contract = under()
    helpers.read(contract, {"2026-04-30": 1000, "2026-05-31": 1101}, zone="peak")
    helpers.read(contract, {"2026-04-30": 1000, "2026-05-31": 1100}, zone="szczytowa")
    helpers.read(contract, {"2026-04-30": 1000, "2026-05-31": 1400}, zone="pozaszczytowa")
    registers = Registers(stored.readings([contract.point_id])[contract.point_id]).spelt(Spelling(MAY))
    assert registers.known_use("active_import", Period.month_of(date(2026, 5, 1)))[0] == 500
    assert billed() == MAY


def test_two_zones_of_one_schedule_stay_apart_though_they_read_alike(under, imports):
    under("szczyt", "szczytowa")
    imports.readings(*may("szczyt", "szczytowa"))
    assert billed() == {"szczyt": (100, 30), "szczytowa": (400, 40)}


def test_a_typed_reading_continues_the_zone_that_is_stored_under_another_name(under):
    helpers.read(under(), {"2026-04-30": 1000}, zone="peak")
    meter = Meter.objects.get()
    dials = {dial.zone: dial for dial in rounds.of_meter(meter, date(2026, 5, 31)) if dial.zone}
    assert (set(dials), dials["szczytowa"].use(Decimal(1100))) == (set(MAY), 100)
    with pytest.raises(Refusal, match="already stored"):
        editing.save_readings([Reading(meter=meter, zone="szczytowa", day=date(2026, 4, 30), value=5)], "clerk")


def test_a_dump_s_numbered_registers_take_the_tariff_s_names(under):
    assert zones.in_meter_order(under("Strefa nocna", "dzień").point_id, date(2026, 5, 31)) == ["dzień", "Strefa nocna"]


def test_an_estimate_given_under_other_names_is_forecast(under):
    contract = under()
    contract.terms.update(billing_months=2)
    nets = []
    for estimate in ({"peak": 100, "off_peak": 400}, {"peak": 400, "off_peak": 100}):
        forecasting.agree(contract, date(2026, 5, 1), estimate)
        nets.append(forecasting.preview([contract.pk], date(2026, 5, 1))[contract].net)
    assert nets[1] - nets[0] == 300 * (Decimal("0.30") - Decimal("0.10"))
