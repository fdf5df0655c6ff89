from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from customers.metering import charts, editing, rounds, series
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import DeliveryPoint, Terms
from tests.helpers import confirmed, contract, draft, read

pytestmark = pytest.mark.usefixtures("installed")
MAY_31 = date(2026, 5, 31)
ROUND = "/readings/type/?day=2026-05-31"


@pytest.fixture
def meter():
    """It counts 20 kWh a day."""
    return read(contract(overrun=False), {"2026-03-31": 1000, "2026-04-30": 1600}).meter


def key(meter):
    return rounds.of_meter(meter, MAY_31)[0].key


def test_a_round_is_searched_by_the_customer_that_it_shows(clerk, meter):
    other = read(contract(2, overrun=False), {"2026-04-30": 5}).meter
    page = clerk.get(f"{ROUND}&q=odbiorca+K2").text
    assert other.point.ppe in page and meter.point.ppe not in page


def test_a_mended_reading_leaves_the_old_value_in_the_history(clerk, meter):
    old = meter.readings.first()
    clerk.post(f"/readings/{old.pk}/edit/", {"register": "active_import", "day": "2026-04-30", "value": "1 610,5"})
    fresh = meter.readings.current().first()
    assert (fresh.value, fresh.recorded_by) == (Decimal("1610.5"), "clerk")
    assert ">1600<" in clerk.get(fresh.get_absolute_url()).text


def test_a_second_reading_for_a_day_is_refused(clerk, meter):
    page = clerk.post(f"/meters/{meter.pk}/read/", {"register": "active_import", "day": "2026-04-30", "value": "5"})
    assert "1600 is already stored" in page.text and Reading.objects.count() == 2


@pytest.mark.parametrize(
    ("value", "use", "doubt", "error"),
    [
        ("2 220,0", "620 kWh", "", ""),
        ("22200", "20\xa0600 kWh", "About 620 kWh is usual.", ""),
        ("1500", "", "Lower than the previous reading.", ""),
        ("1600", "0 kWh", "No use since the previous reading.", ""),
        ("22o0", "", "", "“22o0” is not a number."),
    ],
)
def test_a_value_is_judged_while_it_is_typed(clerk, meter, value, use, doubt, error):
    answer = clerk.get(f"/meters/{meter.pk}/check/", {"day": "2026-05-31", "dial": key(meter), "value": value})
    assert answer.json() == {"use": use, "doubt": doubt, "error": error}


def test_a_round_is_stored_whole_once_its_doubts_are_answered(clerk, meter):
    other = read(contract(2), {"2026-04-30": 50}).meter
    typed = {"method": "physical", key(meter): "22200", key(other): "70"}
    page = clerk.post(ROUND, typed).text
    assert 'value="70"' in page and "About 620 kWh" in page and not Reading.objects.filter(day=MAY_31).exists()
    clerk.post(ROUND, typed | {f"sure-{key(meter)}": "on"})
    assert sorted(Reading.objects.filter(day=MAY_31).values_list("value", flat=True)) == [70, 22200]


def test_a_round_keeps_to_its_route(clerk, meter):
    read(contract(2), {"2026-04-30": 50})
    DeliveryPoint.objects.filter(pk=meter.point_id).update(route="Port")
    page = clerk.get(f"{ROUND}&route=Port").text
    assert "M-U1" in page and "M-U2" not in page


def test_a_new_meter_is_asked_for_what_its_contract_needs():
    made = contract(group="B21", contracted_kw=200)
    dials = rounds.of_meter(Meter.objects.create(point=made.point, serial="N"), MAY_31)
    assert [dial.register for dial in dials] == [
        "active_import",
        "reactive_inductive",
        "reactive_capacitive",
        "capacity_peak",
        "max_demand",
    ]


def test_a_guided_exchange_bills_both_meters_and_the_round_follows(clerk, meter):
    url = f"/meters/{meter.pk}/exchange/?day=2026-05-10"
    posted = {"serial": "NEW", "multiplier": "2", "method": "physical", f"first-{key(meter)}": "5"}
    assert "Lower than" in clerk.post(url, posted | {f"last-{key(meter)}": "180"}).text and Meter.objects.count() == 1
    clerk.post(url, posted | {f"last-{key(meter)}": "1800"})
    (dial,) = rounds.dials([meter.point], MAY_31)
    clerk.post(ROUND, {"method": "physical", dial.key: "215"})
    assert (dial.meter.serial, draft("2026-05").drafts.get().kwh) == ("NEW", 200 + 210 * 2)


def profile_of(made, slots, month):
    editing.save_profile(row := ProfileMonth(point=made.point, channel="active_import", month=month), slots, "")
    return row


def test_the_chart_has_the_zones_the_contracted_power_and_the_gaps(install_tariffs):
    slots = np.full(31 * 96, series.SCALE)
    slots[96:104] = series.MISSING
    chart = charts.draw(
        profile_of(contract(start="2009-07-01", tariff="gdynia-2009", group="C12b"), slots, date(2009, 7, 1))
    )
    assert [str(name) for name, _, bars in chart.zones if bars] == ["day zone", "night zone"]
    assert (chart.gaps.count("M"), chart.peak) == (2, 4)
    # 12 kW on a scale to 15 kW, for all 31 days.
    assert chart.contracted.count(f" {charts.HEIGHT // 5}h24") == 31


def test_editing_a_day_of_an_hourly_profile_fills_its_gap_as_a_new_version(clerk):
    slots = np.tile([series.SCALE, *[series.SAME_HOUR] * 3], 31 * 24)
    slots[4:8] = series.MISSING
    profile = profile_of(contract(), slots, date(2026, 5, 1))
    clerk.post(
        f"/profiles/{profile.pk}/edit/?day=2026-05-01", {str(place): "1" for place in range(0, 96, 4)} | {"4": "2,5"}
    )
    assert list(ProfileMonth.objects.order_by("pk").values_list("total", "missing")) == [
        (743, 4),
        (Decimal("745.5"), 0),
    ]


def test_a_page_opened_before_someone_elses_change_does_not_undo_it(clerk, meter):
    url = f"/meters/{meter.pk}/edit/"
    posted = {"serial": "M-U1", "multiplier": "1", "version": clerk.get(url).context["view"].version()}
    confirmed(clerk, url, posted | {"multiplier": "10"})
    assert "in the meantime" in clerk.post(url, posted | {"digits": "6"}).text
    assert Meter.objects.values_list("multiplier", "digits").get() == (10, None)


def test_a_meter_is_exchanged_once(clerk, meter):
    url = f"/meters/{meter.pk}/exchange/?day=2026-05-10"
    posted = {"multiplier": "1", "method": "physical", f"first-{key(meter)}": "0", f"last-{key(meter)}": "1800"}
    clerk.post(url, posted | {"serial": "A"})
    assert "was removed on" in clerk.post(url, posted | {"serial": "B"}).text and Meter.objects.count() == 2


def test_a_round_asks_for_what_new_terms_need(meter):
    Terms.objects.update(overrun=True)
    assert [dial.register for dial in rounds.of_meter(meter, MAY_31)] == ["active_import", "max_demand"]
