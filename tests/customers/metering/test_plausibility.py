"""Every road by which meter data arrives has the same checks."""

from datetime import date

import numpy as np
import pytest

from customers.metering import editing, rounds, series
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import DeliveryPoint
from customers.uploads.models import Upload
from tests.customers.imports import test_screens as imports
from tests.customers.imports.support import as_csv, reading_row
from tests.customers.metering.support import key, steady_meter, values
from tests.helpers import bill, confirmed, contract, ppe, questions, read, warned

pytestmark = pytest.mark.usefixtures("installed")
MAY = date(2026, 5, 1)


def typed(day, value, **more):
    return {"register": "active_import", "day": day, "value": value, "method": "physical"} | more


def file(tmp_path, data):
    (tmp_path / "data.csv").write_bytes(data)
    return tmp_path / "data.csv"


def profile(value, day="2026-05-01"):
    starts = (f"{day}T{n // 4:02}:{n % 4 * 15:02}+02:00" for n in range(96))
    return as_csv(*({"ppe": ppe(1), "start": start, "active_import": value} for start in starts))


def test_mending_a_billed_reading_beyond_the_connection_power_asks_first(clerk):
    reading = read(contract(overrun=False), {"2026-04-30": 0, "2026-05-31": 255})
    DeliveryPoint.objects.update(connection_kw=20)
    bill("2026-05")
    url, posted = f"/readings/{reading.pk}/edit/", typed("2026-05-31", "25500")
    asked = questions(clerk.post(url, posted))
    # 25500 kWh in 744 hours.
    assert "34.3 kW, above the connection's 20 kW" in asked and "replaces 255 on a day that is invoiced" in asked
    assert "will need a correction: 1" in asked and values(reading.meter)["2026-05-31"] == 255
    confirmed(clerk, url, posted)
    assert values(reading.meter)["2026-05-31"] == 25500


@pytest.mark.parametrize(
    ("day", "value", "asked"),
    [
        ("2026-05-31", "2220", ""),
        ("2026-05-31", "1500", "Lower than the previous reading."),
        ("2026-04-15", "1700", "Higher than the reading of"),
        ("2026-05-31", "22200", "About 620 kWh is usual."),
        ("2026-05-31", "661600", "above 36 kW, three times the contracted power"),
    ],
)
def test_a_new_reading_is_held_against_its_neighbours_and_its_point(clerk, day, value, asked):
    meter = steady_meter()
    found = questions(clerk.post(f"/meters/{meter.pk}/read/", typed(day, value)))
    assert asked in found and bool(found) == bool(asked) == (day not in values(meter))


def test_a_reading_of_a_future_day_is_refused_on_every_screen(clerk):
    meter = steady_meter()
    assert "in the future" in clerk.post(f"/meters/{meter.pk}/read/", typed("2062-05-31", "1500")).text
    posted = {"method": "physical", key(meter): "2000", f"sure-{key(meter)}": "on"}
    assert "in the future" in clerk.post("/readings/type/?day=2062-05-31", posted).text
    url = f"/meters/{meter.pk}/exchange/?day=2062-05-31"
    posted = dict.fromkeys(clerk.get(url).context["form"].fields, "5") | {"method": "physical"}
    page = clerk.post(url, posted)
    assert "in the future" in page.text and Reading.objects.count() == 2


def test_a_rollover_is_no_fall(clerk):
    meter = read(contract(), {"2026-03-31": 9000, "2026-04-30": 9600}).meter
    Meter.objects.update(digits=4)
    assert clerk.post(f"/meters/{meter.pk}/read/", typed("2026-05-31", "220")).status_code == 302


def test_an_opening_reading_is_held_against_the_one_after_it(clerk):
    meter = read(contract(overrun=False), {"2026-05-31": 100660}).meter
    posted = {"method": "physical", key(meter): "10000"}
    page = clerk.post(f"/readings/type/?day=2026-04-30&ppe={ppe(1)}", posted).text
    assert "three times the contracted power" in page and len(values(meter)) == 1


def test_zones_are_held_to_the_limit_together(clerk):
    made = contract(overrun=False)
    for zone in ("day", "night"):
        meter = read(made, {"2026-04-30": 0}, zone=zone).meter
    # Each is 20 kW for 744 hours, and the limit is 36 kW.
    posted = {dial.key: "14880" for dial in rounds.of_meter(meter, date(2026, 5, 31))} | {"method": "physical"}
    assert "added up" in questions(clerk.post("/readings/type/?day=2026-05-31", posted))
    confirmed(clerk, "/readings/type/?day=2026-05-31", posted)
    assert Reading.objects.count() == 4


def test_a_new_meter_is_held_to_the_use_of_the_one_before_it(clerk, tmp_path):
    new = read(steady_meter().point.contracts.get(), {"2026-04-30": 0}, serial="N").meter
    assert "About 620 kWh" in questions(clerk.post(f"/meters/{new.pk}/read/", typed("2026-05-31", "6200")))
    assert "About 620 kWh" in warned("import_readings", file(tmp_path, as_csv(reading_row(meter="N", value="6200"))))


def test_a_maximum_is_held_to_the_limit(clerk):
    url = f"/meters/{steady_meter().pk}/read/"
    assert "90 kW, above 36 kW" in questions(clerk.post(url, typed("2026-05-31", "90", register="max_demand")))


def test_changing_the_day_of_a_round_keeps_what_is_typed_and_saves_nothing(clerk):
    meter, other = steady_meter(), steady_meter(2)
    read(other.point.contracts.get(), {"2026-05-30": 2200})
    posted = {"method": "customer", key(meter): "2210", key(other): "2215", "redraw": "1"}
    page = clerk.post("/readings/type/?day=2026-05-30", posted).text
    assert 'value="2210"' in page and "610 kWh" in page and '"customer" selected' in page
    assert "no empty field on this day: 2215" in page and Reading.objects.count() == 5


def test_a_tenfold_reading_of_a_billed_day_is_stored_only_after_a_tick(clerk):
    meter = read(steady_meter().point.contracts.get(), {"2026-05-31": 2220}).meter
    bill("2026-05")
    page = imports.read(clerk, as_csv(reading_row(value="22200")))
    assert "About 620 kWh is usual" in page and "replaces 2220 on a day that is invoiced" in page
    imports.press(clerk, "store", replace="on")
    assert values(meter)["2026-05-31"] == 2220
    imports.press(clerk, "store", replace="on", checked="on")
    assert values(meter)["2026-05-31"] == 22200


def test_a_doubt_that_arises_after_the_preview_brings_the_preview_back(clerk):
    made = contract()
    assert "Doubtful" not in imports.read(clerk, as_csv(reading_row()))
    read(made, {"2026-04-30": 5000})
    assert "Doubtful" in imports.press(clerk, "store") and Upload.objects.get().state == "previewed"


def test_a_command_stores_doubtful_readings_and_lists_only_the_first(tmp_path):
    contract()
    rows = (reading_row(date.fromordinal(MAY.toordinal() + n), n * 10_000) for n in range(121))
    lines = warned("import_readings", file(tmp_path, as_csv(*rows))).splitlines()
    assert len(lines) == 51 and lines[-1] == "Further doubtful values, not listed: 70."
    assert Reading.objects.count() == 121


def test_an_import_passes_over_low_use(tmp_path):
    steady_meter()
    assert warned("import_readings", file(tmp_path, as_csv(reading_row(value="1600")))) == ""


def test_a_profile_in_wh_is_stored_only_after_a_tick(clerk):
    contract()
    assert "in Wh instead of kWh" in imports.read(clerk, profile(1500))
    imports.press(clerk, "store")
    assert not ProfileMonth.objects.exists()
    assert "The import is stored" in imports.press(clerk, "store", checked="on")


@pytest.mark.parametrize(
    ("value", "day", "warning"),
    [
        ("2.5", "2026-05-01", ""),
        ("10", "2026-05-01", "40 kW, above 36 kW, three times the contracted power. Are the values power in kW"),
        ("2.5", "2062-05-01", "in the future"),
    ],
)
def test_a_command_stores_a_doubtful_profile_and_warns(tmp_path, value, day, warning):
    contract()
    told = warned("import_profiles", file(tmp_path, profile(value, day)))
    assert warning in told and bool(told) == bool(warning) and ProfileMonth.objects.exists()


def test_a_profile_is_held_against_the_registers(tmp_path):
    read(contract(), {"2026-04-30": 1000, "2026-05-01": 1048})
    told = warned("import_profiles", file(tmp_path, profile(2)))
    assert "profile gives 192 kWh, and the readings 48 kWh. Are the values power in kW" in told
    assert warned("import_profiles", file(tmp_path, profile("0.5")), "--replace") == ""


def test_editing_a_profile_asks_about_an_impossible_value(clerk):
    row = ProfileMonth(point=contract().point, channel="active_import", month=MAY)
    editing.save_profile(row, np.full(31 * 96, series.SCALE), "")
    url, posted = f"/profiles/{row.pk}/edit/?day=2026-05-01", dict.fromkeys(map(str, range(96)), "1") | {"4": "100"}
    assert "at 01:00. That is 400 kW" in questions(clerk.post(url, posted)) and ProfileMonth.objects.count() == 1
    confirmed(clerk, url, posted)
    assert ProfileMonth.objects.current().get().total == 31 * 96 + 99
