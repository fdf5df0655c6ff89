from decimal import Decimal

import pytest

from billing.rating.inputs import Law
from tests.billing.rating.fees_support import NATIONAL, TARIFFS, net, refused

E, G, P = "elwo-2026", "gdynia-2009", "pkp-2010"
V = {"connection_group": "V", "line": "cable", "kw": 30}
III = {"connection_group": "III", "kw": 800, "outlay": 100_000}


@pytest.mark.parametrize(
    ("tariff", "asked", "expected"),
    [
        (E, V | {"length_m": 200}, "2760.60"),  # 30 × 92.02
        (E, V | {"length_m": 201}, "2804.33"),  # and 1 × 43.73
        (G, V | {"previous_kw": 12, "length_m": 300}, "2436.84"),  # 18 × 135.38
        (E, V | {"rebuild": True, "outlay": 9000}, "9000.00"),
        (E, V | {"reserve": True, "outlay": 7000}, "7000.00"),
        (E, V | {"subject": "micro"}, "0.00"),
        (P, V | {"subject": "micro", "outlay": 7000}, "3500.00"),  # there, a renewable source
        (P, V | {"subject": "charging"}, "4085.70"),  # there, a customer: 30 × 136.19
        (E, V | {"subject": "source", "outlay": 7000}, "7000.00"),
        (E, III | {"subject": "distributor"}, "100000.00"),
        (E, III | {"subject": "renewable", "kw": 5000}, "50000.00"),
        (E, III | {"subject": "renewable", "installed_kw": 5001}, "100000.00"),
        (E, III | {"subject": "cogeneration", "kw": 999}, "50000.00"),
        (E, III | {"subject": "cogeneration", "kw": 1000}, "100000.00"),
        (P, III | {"subject": "cogeneration", "kw": 5000}, "50000.00"),
        (E, III | {"connection_group": "VI", "voltage": "SN"}, "25000.00"),
        (E, III | {"previous_kw": 200, "rebuild": True}, "43750.00"),  # 100,000 × 200 ÷ 800 + 75,000 ÷ 4
        (E, III | {"previous_kw": 200, "rebuild": True, "increase_outlay": 40_000}, "35000.00"),  # 25,000 + 10,000
    ],
)
def test_a_connection_costs_its_rates_or_a_share_of_the_outlay(tariff, asked, expected):
    assert net("connection", tariff, **asked) == expected


@pytest.mark.parametrize(
    ("tariff", "asked", "cause"),
    [
        ("jedlicze-2014", III, "has no connection rates"),
        ("unihut-2006", V, "has no connection rates"),
        (G, III | {"subject": "source"}, "no rule for: generating source"),
        (E, V | {"kw": 41}, "up to 40 kW"),
        (E, V | {"voltage": "SN"}, "not at SN"),
        (E, V | {"line": "existing"}, "no connection rate for group V"),
        (E, V | {"previous_kw": 30}, "above the previous one"),
        (E, III | {"outlay": None}, "needs: the real outlay"),
        (E, III | {"subject": "micro"}, "at most 50 kW"),
    ],
)
def test_a_senseless_connection_is_refused(tariff, asked, cause):
    assert cause in refused("connection", tariff, **asked)


def test_an_advance_needs_the_tariffs_leave_and_never_exceeds_the_fee():
    assert net("advance", E, amount=25_000, **III) == "25000.00"
    assert "cannot exceed the fee of 25000.00" in refused("advance", E, amount="25000.01", **III)
    assert "no advance in connection group V" in refused("advance", E, amount=100, **V)
    assert "needs: the amount" in refused("advance", E, subject="source", **III)


@pytest.mark.parametrize(
    ("kw", "outlay", "expected"), [(800, 100_000, "24000.00"), (800, 9000, "9000.00"), (2000, 100_000, "50000.00")]
)
def test_a_sources_statutory_advance_stops_at_the_fee_and_at_its_cap(kw, outlay, expected):
    rules = TARIFFS[E].connections.model_copy(update={"advance_per_kw": Decimal(30), "advance_max": Decimal(50_000)})
    law = Law([TARIFFS[E].model_copy(update={"connections": rules})], NATIONAL)
    assert net("advance", E, law=law, connection_group="III", subject="source", kw=kw, outlay=outlay) == expected
