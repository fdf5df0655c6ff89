"""The energy of a voltage bonus, and what is asked about a wrong year or a tenfold figure."""

import re
from datetime import date

import numpy as np
import pytest

from billing.bonuses import proposing
from billing.bonuses.models import Agreement, Bonus, Complaint, Interruption
from billing.invoices.models import Document
from customers.metering import editing, series
from tests import helpers
from tests.billing.bonuses.support import complain, cut, profile, steady, zl
from tests.helpers import confirmed, questions


def deviation(made, day):
    """At 10% the bonus is the day's energy × 0.50 zł."""
    return proposing.save(Bonus(kind="voltage", contract=made, day=day, deviation_pct=10)).net


def test_a_day_that_the_meter_did_not_give_takes_the_same_weekday_a_week_earlier():
    profile(made := steady(), date(2026, 10, 1))
    row = made.point.profiles.get()
    editing.save_profile(row, np.where(np.arange(len(row.slots)) // 96 == 19, series.MISSING, row.slots), "")
    # A day uses 100 × its number × 24 + (0 + 1 + … + 23) kWh. The 20th is missing, so it takes the 13th's.
    assert [deviation(made, date(2026, 10, each)) for each in (19, 20)] == [(45600 + 276) / 2, (31200 + 276) / 2]
    cut([made], "2026-10-13 08:00", 1)
    assert proposing.current(Bonus.objects.filter(day=date(2026, 10, 20)))[0].net == (14400 + 276) / 2


def test_readings_give_their_own_day_only_if_they_open_and_close_it():
    made = helpers.contract(overrun=False)
    helpers.read(made, {"2026-04-30": 0, "2026-05-31": 310, "2026-06-20": 2310, "2026-06-21": 2340})
    # 10 kWh a day in May, 100 in June, and 30 on 21 June.
    assert [deviation(made, date(2026, 6, each)) for each in (3, 10, 21)] == zl(5, 50, 15)


@pytest.mark.parametrize(
    ("kind", "fields", "asked"),
    [
        ("voltage", {"deviation_pct": "50", "hours": "2"}, "50 is unusually high"),
        ("voltage", {"deviation_pct": "12", "hours": "20"}, "Hours out of range: 20"),
        ("voltage", {"kwh": "480"}, "480 is far from the 48"),
        ("voltage", {"kwh": "4800", "day": "2026-12-01"}, "more than 36 kW can deliver in 24 h"),
        ("voltage", {"price_per_mwh": "5000"}, "5000 is unusually high"),
        ("voltage", {"price_per_mwh": "0,5"}, "unusually low"),
        ("service", {"standard": 11, "days": 50}, "Days of delay: 50"),
    ],
)
def test_a_tenfold_figure_of_a_bonus_asks_first(clerk, kind, fields, asked):
    url = f"/contracts/{steady().pk}/bonus/{kind}/"
    fields = {"day": "2026-08-20", "deviation_pct": "5", "override_reason": "Z umowy"} | fields
    assert asked in questions(clerk.post(url, fields)) and not Bonus.objects.exists()
    confirmed(clerk, url, fields)
    assert Bonus.objects.exists()


def test_impossible_energy_from_the_meter_data_asks_before_it_is_granted(clerk):
    made = helpers.contract(overrun=False)
    helpers.read(made, {"2026-04-30": 0, "2026-05-31": 31 * 1000})
    deviation(made, date(2026, 5, 20))
    ticked = re.findall(r'name="bonus" value="(.*?)"', clerk.get("/bonuses/review/").text)
    fields = {"day": "2026-12-20", "bonus": ticked}
    assert "1000 kWh is more than 36 kW" in questions(clerk.post("/bonuses/review/", fields))
    assert not Document.objects.exists()
    confirmed(clerk, "/bonuses/review/", fields)
    assert Bonus.objects.get().net == 500


@pytest.mark.parametrize(
    ("fields", "asked"),
    [
        ({"start": "2025-06-10T00:00", "end": "2025-06-10T06:00"}, "Check the year"),
        ({"end": "2026-07-10T06:00"}, "Check both its days"),
        ({"planned": "on", "notified_on": "2025-06-09"}, "Notice was given on 2025-06-09"),
    ],
)
def test_a_break_with_a_wrong_month_or_year_asks_first(clerk, fields, asked):
    steady()
    sound = {"start": "2026-06-10T00:00", "end": "2026-06-10T06:00", "station": "ST-1"}
    assert asked in questions(clerk.post("/interruptions/new/", sound | fields))
    assert not Interruption.objects.exists()


def test_a_complaint_received_a_year_ago_asks_first(clerk, install_tariffs):
    made = helpers.contract(tariff="jedlicze-2014", start="2014-06-01")
    assert "Check the year" in questions(complain(clerk, made, received_on="2014-07-01"))
    assert not Complaint.objects.exists()


def test_a_contracts_own_figures_are_held_against_the_tariffs(clerk):
    url = f"/contracts/{steady().pk}/breaks/"
    assert "cannot be permitted" in clerk.post(url, {"planned_break_hours": "9", "planned_year_hours": "8"}).text
    assert "One unplanned break, h: 40" in questions(clerk.post(url, {"unplanned_break_hours": "40"}))
    assert "far from the 163.63" in questions(clerk.post(url, {"1": "2000"}))
    assert not Agreement.objects.exists()
