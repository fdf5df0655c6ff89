from datetime import date
from decimal import Decimal

import pytest

from billing.rating import bonuses
from common.text import Refusal
from tariffs import fileformat
from tariffs.national import National
from tests.billing.rating.fees_support import TARIFFS, lines, net, refused
from tests.tariffs.support import small

DAY = {"day_kwh": 340, "hours": "3.5", "price_per_mwh": 200}


@pytest.mark.parametrize(
    ("deviation", "expected"),
    [
        (5, "17.00"),  # 0.5² × 0.34 MWh × 200
        (10, "68.00"),  # 1² × 0.34 × 200
        ("10.01", "120.50"),  # 0.34 × 200 + 15 × 3.5
    ],
)
def test_the_hourly_voltage_bonus_begins_above_ten_percent(deviation, expected):
    assert net("voltage_bonus", "elwo-2026", deviation_pct=deviation, **DAY) == expected


def test_a_voltage_bonus_is_rounded_once():
    # 0.340025 × 200 + 2.11 × 3.5 = 68.005 + 7.385
    assert net("voltage_bonus", "gdynia-2009", deviation_pct=12, **DAY | {"day_kwh": "340.025"}) == "75.39"


def test_the_reference_price_is_that_of_the_day_of_the_event():
    asked = {"voltage": "SN", "undelivered_kwh": 1000}
    assert net("outage_bonus", "pkp-2010", date="2011-03-31", **asked) == "986.05"  # 5 × 197.21
    (line,) = lines("outage_bonus", "pkp-2010", date="2011-04-01", **asked)
    assert line.net == Decimal("976.60")  # 5 × 195.32
    assert "not confirmed" in str(line.inputs[-1])


def test_a_tariff_may_price_bonuses_at_the_groups_own_energy():
    asked = {"undelivered_kwh": 1000}
    assert net("outage_bonus", "unihut-2006", group="B21", **asked) == "671.00"  # 5 × 134.20
    assert net("outage_bonus", "unihut-2006", group="C22a", zone="peak", **asked) == "999.50"  # 5 × 199.90
    assert net("outage_bonus", "unihut-2006", group="C22a", **asked) == "664.50"  # 5 × (4 × 199.9 + 20 × 119.5) ÷ 24


def test_a_daily_standard_is_rounded_before_it_is_multiplied():
    (line,) = lines("service_bonus", "elwo-2026", standard=12, days=100)
    assert (line.quantity, line.price.value, line.net) == (100, Decimal("32.73"), Decimal("3273.00"))  # 8181.72 ÷ 250
    assert line.clause == "3.4.5 ppkt 12"


def test_a_contract_may_set_its_own_amount():
    assert net("service_bonus", "elwo-2026", standard=11, days=3, contract_amount=50) == "150.00"


def test_only_the_newest_tariff_pays_unasked_and_never_for_low_voltage_breaks():
    new, old = TARIFFS["elwo-2026"].bonuses, TARIFFS["jedlicze-2014"].bonuses
    assert new.unasked("service", "nN") and new.unasked("outage", "SN")
    assert not (new.unasked("outage", "nN") or new.unasked("voltage", "SN") or old.unasked("service", "SN"))


def test_a_file_without_bonuses_follows_the_regulation_but_invents_no_amount():
    tariff, day = fileformat.read(small()), date(2026, 5, 1)
    outage = bonuses.OutageBonus(voltage="nN", undelivered_kwh=100, price_per_mwh=200)
    assert bonuses.outage_bonus(tariff, outage, National([]), day)[0].net == 200  # 0.1 × 10 × 200
    with pytest.raises(Refusal, match="no figure for: the average wage"):
        bonuses.service_bonus(tariff, bonuses.ServiceBonus(standard=13), day)


@pytest.mark.parametrize(
    ("kind", "tariff", "asked", "cause"),
    [
        ("voltage_bonus", "elwo-2026", DAY | {"deviation_pct": 12, "hours": -1}, "hours: -1 is out of range"),
        ("voltage_bonus", "elwo-2026", DAY | {"deviation_pct": 12, "hours": 26}, "hours: 26 is out of range"),
        ("voltage_bonus", "elwo-2026", DAY | {"deviation_pct": 12, "hours": None}, "needs: the hours"),
        ("outage_bonus", "elwo-2026", {"voltage": "nN", "undelivered_kwh": 1}, "No reference price"),
        ("outage_bonus", "unihut-2006", {"voltage": "nN", "undelivered_kwh": 1}, "needs: the tariff group"),
        ("service_bonus", "pkp-2010", {"standard": 12, "days": 1}, "no service standard 12"),
        ("service_bonus", "elwo-2026", {"standard": 5, "voltage": "nN"}, "only for supply at SN, WN"),
        ("service_bonus", "elwo-2026", {"standard": 11}, "needs: the days of delay"),
        ("service_bonus", "elwo-2026", {"standard": 1, "days": 3}, "paid once"),
    ],
)
def test_senseless_input_is_refused(kind, tariff, asked, cause):
    assert cause in refused(kind, tariff, **asked)
