"""What the forms of fees ask about a wrong year or a tenfold figure, before anything is issued."""

import json
from datetime import date

import pytest

from billing.fees.models import Fee
from billing.invoices.models import Document
from billing.rating.fees.illegal import IllegalUse, time_barred
from tests.billing.bonuses.support import set_clock, set_price
from tests.billing.fees.support import DAY, STRANGER, doubted, enter, refused
from tests.helpers import contract, read, warned

HIGH = STRANGER | {"group": "III", "kw": "300", "outlay": "100000"}
HOUSE = STRANGER | {"group": "V", "line": "cable", "kw": "15", "length_m": "250"}
SQUATTER = STRANGER | {"kw": "4", "phases": "1", "fuse_a": "20"}
PROVEN = {"offence": "bypass", "basis": "proven", "first": "2026-05-01", "last": "2026-05-31", "kwh_2026_05": "600"}


@pytest.fixture(autouse=True)
def _supplied(installed, monkeypatch):
    set_clock(monkeypatch, DAY), set_price()
    read(contract(start="2026-04-01"), {"2026-03-31": 100, "2026-04-30": 700})


@pytest.mark.parametrize(
    ("page", "sound", "slip"),
    [
        ("connection", HIGH, {"outlay": "1000000"}),
        ("connection", HIGH, {"kw": "3000"}),
        ("connection", HOUSE, {"length_m": "2500"}),
        ("connection", HOUSE | {"group": "IV", "kw": "50"}, {"kw": "500"}),
        ("connection", HOUSE, {"day": "2027-01-10"}),
        ("illegal", SQUATTER, {"kw": "40"}),
        ("illegal", SQUATTER, {"fuse_a": "200"}),
        ("illegal", SQUATTER | {"price": "500"}, {"price": "5000"}),
        ("illegal", {"offence": "tampering", "phases": "3", "meter_a": "25"}, {"meter_a": "250"}),
        ("illegal", {"offence": "fees_only", "item_1": "on", "device_1": "400"}, {"device_1": "4000"}),
        ("illegal", PROVEN, {"kwh_2026_05": "6000"}),
        ("service", {"item_8": "on", "count_8": "3"}, {"count_8": "30"}),
    ],
)
def test_a_slip_is_asked_about_and_the_sound_figure_is_not(clerk, page, sound, slip):
    assert "Check the" in doubted(clerk, page, **sound | slip | {"issue_date": DAY})
    assert not Fee.objects.exists() and not Document.objects.exists()
    assert doubted(clerk, page, **sound) == "" and Fee.objects.count() == 1


def test_a_final_outlay_far_from_the_quote_asks_first(clerk):
    page = f"{enter(clerk, 'connection', **HIGH).get_absolute_url()}final/"
    assert "far from the" in doubted(clerk, page, outlay="1200000")
    assert enter(clerk, page, outlay="1200000").net == 1200000 // 4


def test_work_cannot_be_done_in_the_future_whatever_the_issue_date(clerk):
    assert "2026-07-10, which is in the future" in refused(clerk, "restoring", day="2026-07-10")
    final = f"{enter(clerk, 'connection', **HOUSE).get_absolute_url()}final/"
    assert "2026-07-10, which is in the future" in refused(clerk, final, day="2026-07-10")


def test_a_day_about_a_year_ago_asks_first(clerk, monkeypatch, django_user_model):
    set_clock(monkeypatch, "2027-06-10")
    clerk.logout(), clerk.force_login(django_user_model.objects.get())
    assert "Day of restoring is 2026-06-10" in doubted(clerk, "restoring", issue_date="2027-06-10")


def test_the_same_fee_again_asks_first(clerk):
    enter(clerk, "restoring")
    assert "Is this another one?" in doubted(clerk, "restoring")


@pytest.mark.parametrize(
    ("first", "claimed_on", "barred"),
    [
        (date(2023, 1, 1), date(2026, 12, 31), False),
        (date(2023, 12, 31), date(2027, 1, 1), True),
        # Before July 2018 the three years did not run on to a year's end.
        (date(2011, 6, 10), date(2014, 6, 10), False),
        (date(2011, 6, 9), date(2014, 6, 10), True),
    ],
)
def test_a_claim_lapses_at_the_end_of_the_third_year(first, claimed_on, barred):
    request = IllegalUse(offence="bypass", kw=12, start=first, end=first)
    assert bool(time_barred(request, first, claimed_on)) is barred


def test_a_time_barred_period_asks_first(clerk, install_tariffs):
    contract(2, tariff="jedlicze-2014", start="2014-06-01")
    old = {"contract": "U2", "day": "2014-07-10", "first": "2014-06-01", "last": "2014-06-30", "kwh_2014_06": "600"}
    assert "before 2023-01-01 is probably time-barred" in doubted(
        clerk, "illegal", **PROVEN | old, price="200", issue_date=DAY
    )


def test_calculate_answers_for_a_time_barred_period_and_warns(tmp_path, monkeypatch):
    # No shipped tariff has predecessors that reach back three years.
    monkeypatch.setattr("billing.rating.fees.illegal.LIMITATION_YEARS", 0)
    request = {
        "kind": "illegal",
        "tariff": "elwo-2026",
        "date": "2027-01-10",
        "offence": "bypass",
        "group": "C11",
        "kw": 12,
    }
    request |= {"from": "2026-06-01", "to": "2026-06-30", "kwh": 600, "price_per_mwh": 200}
    (path := tmp_path / "asked.json").write_text(json.dumps([request]))
    assert "probably time-barred" in warned("calculate", path)
