"""Slips in meter data can be taken back, and the advice on a falling reading can be followed."""

from datetime import date

import pytest

from billing.invoices import rater
from billing.invoices.models import Check
from billing.invoices.remedies import remedies
from common.text import Refusal
from customers.metering import editing
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import Contract
from customers.uploads import deciding
from customers.uploads.models import Upload
from tests.customers.imports.support import Importing, as_csv, reading_row
from tests.customers.metering.support import corrections, key, steady_meter, values
from tests.customers.profiles.support import stored
from tests.helpers import bill, confirmed, contract, draft, ppe, questions, read

pytestmark = pytest.mark.usefixtures("installed")


def may():
    (rated,) = rater.rate_month(list(Contract.objects.all()), date(2026, 5, 1)).values()
    return rated.rating.kwh


def exchange_form(meter, last):
    return {
        "serial": "N",
        "multiplier": "1",
        "method": "physical",
        f"first-{key(meter)}": "0",
        f"last-{key(meter)}": last,
    }


def undo_exchange(clerk, old):
    url = f"/meters/{old.pk}/exchange/{Meter.objects.get(serial='N').pk}/undo/"
    assert url in clerk.get(old.get_absolute_url()).text
    return confirmed(clerk, url, follow=True)


def test_undoing_an_exchange_brings_back_the_meter_and_its_estimate(clerk):
    old = read(steady_meter().point.contracts.get(), {"2026-05-31": 2200}, method="estimated").meter
    before = values(old)
    clerk.post(f"/meters/{old.pk}/exchange/?day=2026-05-10", exchange_form(old, "1800"))
    assert "The exchange is undone" in undo_exchange(clerk, old).text
    assert values(old) == before and Meter.objects.get().removed_on is None and may() == 600


def test_undoing_an_exchange_keeps_a_reading_that_was_there_before(clerk):
    old = steady_meter()
    clerk.post(f"/meters/{old.pk}/exchange/?day=2026-04-30", exchange_form(old, ""))
    undo_exchange(clerk, old)
    assert values(old) == {"2026-03-31": 1000, "2026-04-30": 1600}


def test_an_exchange_of_the_wrong_day_is_entered_again_without_losing_later_readings(clerk):
    old = steady_meter()
    clerk.post(f"/meters/{old.pk}/exchange/?day=2026-05-10", exchange_form(old, "1900"))
    read(Contract.objects.get(), {"2026-05-31": 320}, serial="N")
    undo_exchange(clerk, old)
    confirmed(clerk, f"/meters/{old.pk}/exchange/?day=2026-05-15", exchange_form(old, "1900"))
    assert values(Meter.objects.get(serial="N")) == {"2026-05-15": 0, "2026-05-31": 320} and may() == 300 + 320


def test_undoing_an_invoiced_exchange_says_so(clerk):
    old = steady_meter()
    clerk.post(f"/meters/{old.pk}/exchange/?day=2026-05-10", exchange_form(old, "1800"))
    new = read(Contract.objects.get(), {"2026-05-31": 420}, serial="N").meter
    bill("2026-05")
    assert "no longer be rated: 1" in questions(clerk.post(f"/meters/{old.pk}/exchange/{new.pk}/undo/"))
    assert Meter.objects.count() == 2


def advice(readings):
    """The addresses that a draft offers for a falling reading, by their labels."""
    meter = read(contract(overrun=False), readings).meter
    draft("2026-05")
    return meter, {str(each.label): each.url for each in remedies(Check.objects.get(code="reading_drop"))}


FALLING = {"2026-03-31": 1000, "2026-04-30": 1600, "2026-05-31": 20}


def test_a_falling_reading_is_mended(clerk):
    _, offered = advice(FALLING)
    clerk.post(
        offered["Mend the reading of 2026-05-31"], {"register": "active_import", "day": "2026-05-31", "value": "2200"}
    )
    assert may() == 600 and not any("digits" in label for label in offered)


def test_a_falling_reading_becomes_the_new_meters_when_the_exchange_is_entered(clerk):
    old, offered = advice(FALLING)
    url, posted = offered["Enter the exchange"], exchange_form(old, "2200")
    assert "become those of meter N: 1" in questions(clerk.post(url, posted)) and Meter.objects.count() == 1
    confirmed(clerk, url, posted)
    assert may() == 600 + 20


def test_an_exchange_on_the_day_of_a_falling_reading_replaces_it(clerk):
    old, _ = advice(FALLING)
    clerk.post(f"/meters/{old.pk}/exchange/?day=2026-05-31", exchange_form(old, "2200"))
    assert may() == 600
    undo_exchange(clerk, old)
    assert values(old) == FALLING


def test_a_falling_reading_is_a_rollover_once_the_digits_are_given(clerk):
    meter, offered = advice({"2026-04-30": 9600, "2026-05-31": 220})
    url, posted = offered["It rolled over: give its digits"], {"serial": meter.serial, "multiplier": "1"}
    assert "does not fit the 3 digits" in clerk.post(url, posted | {"digits": "3"}).text
    clerk.post(url, posted | {"digits": "4"})
    assert may() == 620


@pytest.mark.parametrize(
    "readings",
    [FALLING, {"2026-01-31": 400, "2026-02-28": 960, "2026-03-31": 20, "2026-04-30": 620, "2026-05-31": 1240}],
)
def test_the_use_behind_a_falling_reading_is_estimated(clerk, readings):
    _, offered = advice(readings)
    form = clerk.get(offered["Estimate"]).context["form"]
    posted = {name: field.initial for name, field in form.fields.items() if field.initial is not None}
    assert clerk.post(offered["Estimate"], posted).status_code == 302
    assert may() == 620


def test_an_import_stays_once_an_invoice_has_come_to_rest_on_it(tmp_path):
    meter = read(steady_meter().point.contracts.get(), {"2026-05-31": 2220}).meter
    Importing(tmp_path).readings(reading_row("2026-06-02", "2260"))
    editing.withdraw_reading(meter.readings.get(day="2026-05-31"))
    bill("2026-05")
    with pytest.raises(Refusal, match="has been billed"):
        deciding.undo(Upload.objects.get().pk)


def test_undoing_an_import_says_which_earlier_invoice_needs_it(clerk, tmp_path):
    meter = read(steady_meter().point.contracts.get(), {"2026-05-31": 2220}).meter
    bill("2026-05")
    editing.withdraw_reading(meter.readings.get(day="2026-05-31"))
    Importing(tmp_path).readings(reading_row(value="2220"))
    assert corrections() == []
    assert "no longer be rated: 1" in questions(clerk.post(f"/imports/{Upload.objects.get().pk}/undo/"))
    assert Reading.objects.current().filter(value=2220).exists()


@pytest.mark.parametrize("order", [(1, 2, 3), (2, 1, 3), (1, 3, 2), (2, 3, 1)])
def test_profile_imports_of_different_days_are_undone_in_any_order(tmp_path, order):
    contract()

    def bring(days, value, *options):
        starts = [f"2026-05-0{day}T00:{minute:02}+02:00" for day in days for minute in (0, 15)]
        rows = ({"ppe": ppe(1), "start": start, "active_import": value} for start in starts)
        Importing(tmp_path).file("profiles", as_csv(*rows), *options)
        return Upload.objects.first().pk

    bring([1], 5)
    first = stored()
    uploads = {day: bring([day], day, "--replace") for day in (1, 2, 3)}
    for day in order:
        deciding.undo(uploads.pop(day))
        assert set(stored().values()) == {*uploads, *([] if 1 in uploads else [5])}
        assert ProfileMonth.objects.current().get().total == sum(stored().values())
    assert stored() == first and ProfileMonth.objects.count() == 1
