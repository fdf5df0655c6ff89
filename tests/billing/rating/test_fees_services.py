import pytest

from tests.billing.rating.fees_support import net, refused

E, U = "elwo-2026", "unihut-2006"


@pytest.mark.parametrize(
    ("tariff", "items", "visit", "expected"),
    [
        (E, [{"item": "2a", "count": 3}], {}, "292.33"),  # 3 × 119.39 − 2 × 32.92
        (E, [{"item": 8}, {"item": 8, "count": 2}], {}, "59.15"),  # 41.67 + 2 × 8.74, one service
        (E, [{"item": "7a"}, {"item": 6, "hours": "2.5"}], {}, "481.60"),  # 328.09 + 186.43 − 32.92
        (E, [{"item": "7a"}, {"item": 6, "hours": "0.25"}], {}, "328.09"),  # 18.64 − 32.92 stops at 0
        (E, [{"item": 3}], {}, "244.56"),  # 169.99 + 74.57
        (E, [{"item": 3, "invoice": 300}], {}, "374.57"),  # 300 + 74.57
        (E, [{"item": "2a"}, {"item": 8}], {"meter_faulty": True}, "41.67"),  # the seal bears the travel
        (E, [{"item": "2a"}], {"meter_faulty": True, "after_illegal": True}, "119.39"),
        (E, [{"item": "2a"}], {"meter_faulty": True, "customer_meter": True}, "119.39"),
        (E, [{"item": 4, "invoice": 500}], {"meter_faulty": True, "customer_meter": True}, "0.00"),
        (E, [{"item": 5, "exempt": True}, {"item": 9, "exempt": True}], {}, "0.00"),
        (E, [{"item": "1a"}], {"km": 90}, "119.33"),
        (U, [{"item": "2b"}, {"item": "4e", "count": 3}], {"km": 35}, "147.33"),  # 100.13 + 23.40 + 10 + 15 × 0.92
        (U, [{"item": "2a"}, {"item": 3}], {"meter_faulty": True, "km": 20}, "66.75"),  # only the laboratory is free
    ],
)
def test_a_visit_costs_its_services_less_shared_travel_and_exemptions(tariff, items, visit, expected):
    assert net("services", tariff, items=items, **visit) == expected


def test_restoring_supply_goes_by_voltage():
    assert [net("restoring", E, voltage=voltage) for voltage in ("nN", "SN")] == ["119.33", "178.97"]
    assert "no figure for: Restoring supply at WN" in refused("restoring", E, voltage="WN")


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ({"item": "12"}, "has no item “12”. It has: 1a, 1b"),
        ({"item": "4"}, "needs: the outside invoice"),
        ({"item": "1a", "exempt": True}, "no exemption"),
        ({"item": "1a", "hours": 2}, "not charged by the hour"),
        ({"item": "1a", "invoice": 2}, "takes no outside invoice"),
        ({"item": "8", "count": 0}, "items[1].count: 0 is out of range"),
    ],
)
def test_a_senseless_item_is_refused(item, cause):
    assert cause in refused("services", E, items=[item])
