from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from billing.invoices import revising
from billing.invoices.models import Revision
from common.periods import Period
from common.text import Text
from customers.metering import editing, series
from customers.metering.estimates import proposing
from customers.metering.estimates.request import Request
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import DeliveryPoint
from tests.helpers import bill, command, contract, draft, questions, read

pytestmark = pytest.mark.usefixtures("installed")
MAY = Period.month_of(date(2026, 5, 1))


def propose(made, days=MAY, **options):
    return proposing.propose(DeliveryPoint.objects.get(pk=made.point_id), Request(days=days, **options))


def accept(made, days=MAY, **options):
    found = propose(made, days, **options)
    proposing.accept(
        made.point, [(each, each.use) for each in found.readings], found.profiles, own_note="", user="clerk"
    )


def uses(made, days=MAY, **options):
    return [each.use for each in propose(made, days, **options).readings]


def sheet(month="2026-05"):
    return draft(month).drafts.get().sheet


def notes(month="2026-05"):
    return " ".join(str(Text.load(each)) for each in sheet(month)["notes"])


def store_profile(made, slots, month=MAY):
    row = made.point.profiles.current().first() or ProfileMonth(
        point=made.point, channel="active_import", month=month.start
    )
    editing.save_profile(row, slots, "")


def test_a_missing_reading_takes_the_daily_mean_of_the_period_before_and_is_marked():
    made = contract(overrun=False)
    read(made, {"2026-03-31": 1000, "2026-04-30": 1600})
    assert uses(made) == [600 / 30 * 31] and uses(made, pct=Decimal(80)) == [496]
    accept(made)
    assert (sheet()["kwh"], sheet()["readings"][0]["method"]) == (620, "estimated")
    assert "The reading of 2026-05-31 is estimated" in notes()


def test_the_period_before_comes_before_last_years_days_and_a_reserve_meter_before_both():
    made = contract(overrun=False)
    read(made, {"2025-04-30": 0, "2025-05-31": 310, "2026-03-31": 5000, "2026-04-30": 5600})
    assert (uses(made), uses(made, basis="last_year"), uses(made, basis="next")) == ([620], [310], [None])
    read(made, {"2026-04-30": 10, "2026-05-31": 455}, serial="R")
    Meter.objects.filter(serial="R").update(reserve=True)
    assert uses(made) == [445]


def test_an_estimate_rolls_over_and_allows_for_the_multiplier():
    made = contract(overrun=False)
    read(made, {"2026-03-31": 9970, "2026-04-30": 9990})
    Meter.objects.update(digits=4, multiplier=30)
    accept(made)
    # 600 kWh in April make 620 in May, which is 20.66667 on the register.
    assert (Reading.objects.get(method="estimated").value, sheet()["kwh"]) == (Decimal("10.66667"), 620)


def test_a_real_reading_of_the_same_day_replaces_the_estimate_and_calls_for_a_correction():
    made = contract(overrun=False)
    meter = read(made, {"2026-03-31": 1000, "2026-04-30": 1600}).meter
    accept(made), bill("2026-05")
    editing.save_readings([Reading(meter=meter, day=MAY.last, value=Decimal(2300), method="physical")], "clerk")
    revising.QUEUE.drain()
    assert [each["kwh"] for each in Revision.objects.get().sheets.values()] == [700]


def test_an_estimate_above_the_next_real_reading_gives_way():
    made = contract(overrun=False)
    meter = read(made, {"2026-03-31": 1000, "2026-04-30": 1600}).meter
    accept(made), bill("2026-05")
    editing.save_readings([Reading(meter=meter, day=date(2026, 6, 30), value=Decimal(2210))], "clerk")
    revising.QUEUE.drain()
    june = draft("2026-06").drafts.get()
    # 610 kWh over 61 days.
    assert ([each["kwh"] for each in Revision.objects.get().sheets.values()], june.kwh) == ([310], 300)
    assert june.checks.filter(code="estimate_overtaken").exists()


def test_a_stalled_meter_is_billed_a_comparable_use_and_then_counts_on_from_what_it_shows():
    made = contract(overrun=False)
    read(made, {"2026-03-31": 1000, "2026-04-30": 1600, "2026-05-31": 1600, "2026-06-30": 2100})
    accept(made, trouble="faulty")
    assert sheet()["kwh"] == 620 and "The meter was faulty" in notes()
    bill("2026-05")
    assert sheet("2026-06")["kwh"] == 500


@pytest.mark.parametrize("zones_read", [False, True])
def test_failed_zones_share_the_total_as_in_a_comparable_period(install_tariffs, zones_read):
    made, july = contract(start="2009-07-01", tariff="gdynia-2009", group="C12b"), Period.month_of(date(2009, 7, 1))
    read(made, {"2009-05-31": 0, "2009-06-30": 300} | ({"2009-07-31": 801} if zones_read else {}), zone="day")
    read(made, {"2009-05-31": 0, "2009-06-30": 100} | ({"2009-07-31": 100} if zones_read else {}), zone="night")
    if not zones_read:
        read(made, {"2009-05-31": 0, "2009-06-30": 400, "2009-07-31": 901})
    accept(made, july, trouble="zones" if zones_read else "missing")
    lines = [line for line in sheet("2009-07")["lines"] if line["charge"] == "network_variable"]
    # 501 kWh as 3 to 1.
    assert [(line["zone"], line["quantity"]) for line in lines] == [("day", "376"), ("night", "125")]


@pytest.mark.parametrize(
    ("last_read", "own", "kw"), [("2026-02-28", True, 15), ("2026-02-27", True, 20), ("2026-02-27", False, 15)]
)
def test_a_maximum_of_the_customers_meter_failed_for_over_three_months_is_the_connection_power(last_read, own, kw):
    made = contract()
    read(made, {"2026-04-30": 0, "2026-05-31": 100})
    read(made, {last_read: 5}, register="max_demand")
    Meter.objects.update(multiplier=3), DeliveryPoint.objects.update(connection_kw=20)
    accept(made, customers_meter=own)
    assert [line["quantity"] for line in sheet()["lines"] if line["charge"] == "overrun"] == [str(10 * (kw - 12))]
    assert "maximum power of 2026-05-31 is estimated" in notes()


def test_a_first_missing_maximum_is_not_the_connection_power(clerk):
    made = contract()
    read(made, {"2026-04-30": 0, "2026-05-31": 100})
    DeliveryPoint.objects.update(connection_kw=20)
    assert uses(made, customers_meter=True) == [None]
    url = f"/points/{made.point_id}/estimate/?first=2026-05-01&last=2026-05-31&maximum=connection"
    assert "over three months" in questions(clerk.post(url, {propose(made).readings[0].key: "20"}))


def test_a_faulty_maximum_is_compared_with_the_last_sound_one():
    made, days = contract(), Period.through(date(2026, 6, 1), date(2026, 9, 30))
    read(
        made,
        {"2026-05-31": 9} | dict.fromkeys(("2026-06-30", "2026-07-31", "2026-08-31", "2026-09-30"), 1),
        register="max_demand",
    )
    DeliveryPoint.objects.update(connection_kw=20)
    found = propose(made, days, trouble="faulty", customers_meter=True).readings
    assert [each.use for each in found] == [9, 9, 9, 20]


def test_a_tenfold_estimate_asks_first_and_the_future_is_not_estimated(clerk):
    made = contract(overrun=False)
    read(made, {"2026-03-31": 1000, "2026-04-30": 1600})
    url, key = f"/points/{made.point_id}/estimate/?first=2026-05-01&last=2026-05-31", propose(made).readings[0].key
    assert "far from the 620" in questions(clerk.post(url, {key: "6200", "note": "Protokół"}))
    assert "Share for the season: 800" in questions(clerk.post(f"{url}&pct=800", {key: "4960"}))
    later = {key.replace("2026", "2062"): "620", "note": "Protokół"}
    assert "in the future" in clerk.post(url.replace("2026", "2062"), later).text
    assert Reading.objects.count() == 2


@pytest.fixture
def gappy():
    """1 kWh in each quarter-hour, but 5 kWh on 13 May at 10:00, and nothing known on 20 May from 10:00 to 12:00."""
    made, slots = contract(), np.full(31 * 96, series.SCALE)
    slots[12 * 96 + 40] = 5 * series.SCALE
    slots[19 * 96 + 40 : 19 * 96 + 48] = series.MISSING
    store_profile(made, slots)
    return made


def test_a_gap_takes_the_same_hours_a_week_earlier_but_never_an_overrun(gappy):
    assert [each.kwh for each in propose(gappy).profiles] == [12]
    accept(gappy)
    assert sheet()["kwh"] == 31 * 96 + 4 + 4 and "Hours estimated" in notes()
    # Only the real 20 kW of 13 May count against the 12 kW contracted.
    assert [line["quantity"] for line in sheet()["lines"] if line["charge"] == "overrun"] == ["8"]


def test_real_intervals_push_out_the_estimate(gappy):
    accept(gappy)
    slots = gappy.point.profiles.get().slots
    store_profile(gappy, np.where(slots == series.MISSING, 0, slots))
    assert sheet()["kwh"] == 31 * 96 + 4 - 8 and "estimated" not in notes()


def test_real_readings_settle_the_total_of_an_estimated_gap(gappy):
    accept(gappy)
    read(gappy, {"2026-04-30": 0, "2026-05-31": 3000})
    assert sheet()["kwh"] == 3000


def test_a_clock_change_day_is_filled_by_official_time():
    made, october = contract(start="2026-10-01"), Period.month_of(date(2026, 10, 1))
    slots = np.full(31 * 96 + 4, series.SCALE)
    slots[24 * 96 : 25 * 96 + 4] = series.MISSING
    store_profile(made, slots, october)
    assert [each.kwh for each in propose(made, october).profiles] == [100]


def test_the_clerks_own_figure_needs_a_note_which_goes_on_the_invoice(clerk):
    made = contract(overrun=False)
    read(made, {"2026-04-30": 1600})
    url = f"/points/{made.point_id}/estimate/?first=2026-05-01&last=2026-05-31"
    assert "No comparable period" in clerk.get(url).text
    typed = {propose(made).readings[0].key: "450"}
    assert "Say how" in clerk.post(url, typed).text and Reading.objects.count() == 1
    clerk.post(url, typed | {"note": "Wg protokołu {7}"})
    assert sheet()["kwh"] == 450 and "Wg protokołu {7}" in notes()


def test_a_fault_of_several_months_is_compared_with_the_sound_month_before_it():
    made, summer = contract(overrun=False), Period.through(date(2026, 6, 1), date(2026, 8, 31))
    read(made, {"2026-04-30": 0, "2026-05-31": 310, "2026-06-30": 320, "2026-07-31": 330, "2026-08-31": 340})
    assert uses(made, summer, trouble="faulty") == [300, 310, 310]


def test_a_fault_between_two_readings_is_estimated_at_the_one_that_closes_it():
    made = contract(overrun=False)
    read(made, {"2026-04-30": 0, "2026-05-31": 310, "2026-06-30": 320})
    assert uses(made, Period.through(date(2026, 6, 5), date(2026, 6, 15)), trouble="faulty") == [300]


def test_a_second_missing_month_looks_back_past_the_first():
    made = contract(overrun=False)
    read(made, {"2026-03-31": 0, "2026-04-30": 300})
    accept(made)
    assert uses(made, Period.month_of(date(2026, 6, 1))) == [300]


def test_a_faulty_meters_reading_that_comes_in_later_is_not_added_to_the_estimate():
    made = contract(overrun=False)
    read(made, {"2026-03-31": 0, "2026-04-30": 300, "2026-05-31": 310})
    accept(made, trouble="faulty")
    read(made, {"2026-05-15": 305})
    assert sheet()["kwh"] == 310


def test_a_faulty_meters_profile_is_estimated_with_its_readings_or_else_parks():
    made, june = contract(), Period.month_of(date(2026, 6, 1))
    for month, each in ((MAY, series.SCALE), (june, 1)):
        row = ProfileMonth(point=made.point, channel="active_import", month=month.start)
        editing.save_profile(row, np.full(month.days * 96, each), "")
    read(made, {"2026-04-30": 0, "2026-05-31": 31 * 96, "2026-06-30": 31 * 96})
    bill("2026-05")
    found = propose(made, june, trouble="faulty")
    proposing.accept(made.point, [(each, each.use) for each in found.readings], [], own_note="", user="")
    assert draft("2026-06").drafts.get().checks.get().code == "estimate_contradicted"
    accept(made, june, trouble="faulty")
    assert sheet("2026-06")["kwh"] == 30 * 96


def test_an_imported_reading_that_overtakes_a_billed_estimate_is_noticed(tmp_path):
    made = contract(overrun=False)
    read(made, {"2026-03-31": 1000, "2026-04-30": 1600})
    accept(made), bill("2026-05")
    (path := tmp_path / "june.csv").write_text(
        f"ppe,meter,date,register,value\n{made.point},M-U1,2026-06-30,active_import,2210"
    )
    command("import_readings", path)
    revising.QUEUE.drain()
    assert [each["kwh"] for each in Revision.objects.get().sheets.values()] == [310]
