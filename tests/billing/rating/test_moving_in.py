"""Contracts that a previous system billed until April 2026."""

import pytest

from tests.billing.rating.support import ELWO, D, bill, contract, day, days, nets, read, warnings

MAY = days("2026-05")


def rated(readings, kw=12, **more):
    values = [read(on, value) for on, value in readings.items()]
    supply = contract(ELWO, "C11", kw, values, **{"billed_until": day("2026-04-30")} | more)
    return bill(supply, MAY)


def codes(readings, **more):
    return warnings(rated(readings, overrun=False, **more)) & {"annual_use_incomplete", "handover_reading_missing"}


def test_a_year_old_reading_lifts_the_band_and_ends_the_warning():
    month = {"2026-04-30": 9000, "2026-05-31": 9660}
    short, full = rated(month, overrun=False), rated(month | {"2025-04-30": 1000}, overrun=False)
    assert (nets(short, "capacity"), nets(full, "capacity")) == ([D("10.31")], [D("24.05")])
    (reason,) = (str(each.reason) for each in short.warnings if each.code == "annual_use_incomplete")
    assert "2025-06-01 to 2026-04-30" in reason and "660 kWh" in reason and "of 2025-05-31" in reason
    assert "annual_use_incomplete" not in warnings(full)


@pytest.mark.parametrize(
    ("readings", "more", "warned"),
    [
        ({"2026-04-30": 0, "2026-05-31": 2800}, {}, True),
        ({"2026-04-30": 0, "2026-05-31": 2801}, {}, False),
        ({"2026-04-30": 0, "2026-05-31": 660}, {"start": "2026-05-01", "billed_until": None}, False),
        ({"2026-04-30": 0, "2026-05-31": 660}, {"start": "2026-05-01"}, False),
        ({"2026-04-30": 0, "2026-05-31": 660}, {"start": "2026-03-01"}, True),
        ({"2026-02-28": 0, "2026-04-30": 10, "2026-05-31": 660}, {"start": "2026-03-01"}, False),
    ],
)
def test_it_warns_only_where_the_missing_months_could_change_the_band(readings, more, warned):
    assert ("annual_use_incomplete" in codes(readings, **more)) == warned


def test_use_that_is_split_at_the_handover_warns():
    readings = {"2025-04-30": 0, "2026-04-20": 9000, "2026-05-31": 9820}
    assert rated(readings, overrun=False).kwh == 820 * 31 // 41
    assert codes(readings) == {"handover_reading_missing"}
    assert not codes(readings | {"2026-04-30": 9100})
