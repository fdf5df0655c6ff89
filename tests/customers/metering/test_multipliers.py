"""A multiplier that changes from a day, and one that was mistyped."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.invoices import loading, rater
from billing.invoices.models import Document
from common.periods import Period
from customers.metering import multipliers
from customers.metering.models import Meter, MultiplierChange
from customers.models import Contract, Terms
from tests.customers.imports.support import Importing, reading_row
from tests.customers.metering.support import corrections, key, steady_meter
from tests.customers.profiles.support import load, stored
from tests.helpers import bill, confirmed, ppe, questions, read

pytestmark = pytest.mark.usefixtures("installed")
MAY, JUNE, JUNE_10 = date(2026, 5, 1), date(2026, 6, 1), date(2026, 6, 10)


@pytest.fixture
def meter():
    """May's 620 kWh are invoiced."""
    made = read(steady_meter().point.contracts.get(), {"2026-05-31": 2220}).meter
    bill("2026-05")
    return made


def rated(month=JUNE):
    (found,) = rater.rate_month(list(Contract.objects.all()), month).values()
    return found


def change(clerk, meter, multiplier="10"):
    posted = {"multiplier": multiplier, "method": "physical", f"last-{key(meter)}": "2420"}
    assert confirmed(clerk, f"/meters/{meter.pk}/multiplier/?day=2026-06-10", posted).status_code == 302


def test_a_new_multiplier_holds_from_its_day_and_leaves_earlier_invoices(clerk, meter):
    change(clerk, meter)
    read(Contract.objects.get(), {"2026-06-30": 2460})
    rows = [(row["opening"], row["closing"], row["multiplier"], row["use"]) for row in rated().rating.readings]
    assert rows == [("2220", "2420", "1", "200"), ("2420", "2460", "10", "400")]
    assert rated().rating.kwh == 600 and corrections() == []
    assert "From 2026-06-11" in clerk.get(meter.get_absolute_url()).text and ">10<" in clerk.get("/meters/").text
    bill("2026-06")
    assert clerk.get(Document.objects.latest("pk").get_absolute_url()).status_code == 200


def test_a_maximum_takes_the_multiplier_of_its_day(clerk, meter):
    change(clerk, meter)
    Terms.objects.update(overrun=True)
    read(Contract.objects.get(), {"2026-06-30": 2460})
    read(Contract.objects.get(), {"2026-06-10": 11, "2026-06-30": "1.5"}, register="max_demand")
    (line,) = (each for each in rated().rating.lines if each.charge == "overrun")
    # Ten times the excess of 15 kW over 12 kW.
    assert line.quantity == 30 and line.evidence["maximum"]["multiplier"] == "10"


def test_use_is_not_guessed_across_a_change_of_multiplier(meter):
    multipliers.change(meter, JUNE_10, Decimal(10), [], "")
    read(Contract.objects.get(), {"2026-06-30": 2460})
    assert (rated().code, rated().reason.values["opening"]) == ("reading_missing", JUNE_10)


def test_a_change_of_multiplier_is_mended_and_withdrawn(clerk, meter):
    change(clerk, meter, "100")
    read(Contract.objects.get(), {"2026-06-30": 2460})
    change(clerk, meter, "10")
    assert rated().rating.kwh == 600
    clerk.post(f"/multipliers/{MultiplierChange.objects.current().get().pk}/withdraw/")
    assert rated().rating.kwh == 240 and MultiplierChange.objects.count() == 2


def test_a_change_inside_invoiced_days_says_what_it_costs(clerk, meter):
    url, posted = f"/meters/{meter.pk}/multiplier/?day=2026-04-30", {"multiplier": "2", "method": "physical"}
    assert "will need a correction: 1" in questions(clerk.post(url, posted)) and not MultiplierChange.objects.exists()


def test_mending_a_multiplier_says_what_it_does_and_can_be_undone(clerk, meter):
    url, posted = f"/meters/{meter.pk}/edit/", {"serial": meter.serial, "multiplier": "2"}
    asked = questions(clerk.post(url, posted))
    assert "from 1 to 2 for past days too" in asked and "will need a correction: 1" in asked
    confirmed(clerk, url, posted)
    assert corrections() == ["ready"] and "mended from 1" in clerk.get(meter.get_absolute_url()).text
    confirmed(clerk, f"/meters/{meter.pk}/multiplier/undo/")
    assert Meter.objects.values_list("multiplier", "mended_from").get() == (1, None) and corrections() == []


def test_a_file_gives_each_reading_the_multiplier_of_its_day(meter, tmp_path):
    multipliers.change(meter, JUNE_10, Decimal(10), [], "")
    imports = Importing(tmp_path)
    with pytest.raises(CommandError, match="has the multiplier 10, not 1"):
        imports.readings(reading_row("2026-06-30", "2460", multiplier="1"))
    rows = [("2026-05-31", "2220", "1"), ("2026-06-10", "2420", "10"), ("2026-06-30", "2460", "10")]
    assert "600 kWh" in imports.readings(*(reading_row(*row[:2], multiplier=row[2]) for row in rows[1:]))
    assert "unchanged: 3" in imports.readings(*(reading_row(*row[:2], multiplier=row[2]) for row in rows))


def test_a_read_out_of_a_profile_takes_the_multiplier_of_each_day(meter, tmp_path):
    multipliers.change(meter, JUNE_10, Decimal(10), [], "")
    blocks = (f"P.01(1{day}001500)(08)(15)(1)(1-0:1.5.0)(kW)\n(2)\n" for day in ("260610", "260611"))
    (tmp_path / "read-out.txt").write_text("".join(blocks))
    load(tmp_path / "read-out.txt", ppe=ppe(1))
    assert list(stored().values()) == [Decimal("0.5"), 5]


def test_multipliers_cost_no_query_for_each_meter():
    def queries(number):
        multipliers.change(steady_meter(number), date(2026, 4, 30), Decimal(10), [], "")
        contracts = list(Contract.objects.select_related("point"))
        with CaptureQueriesContext(connection) as made:
            loading.supplies(contracts, Period.month_of(MAY))
        return len(made)

    assert queries(1) == queries(2)
