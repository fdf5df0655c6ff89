"""`calculate`, with the acceptance case. Its expected values are model-computed by a separate implementation."""

import json
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from common.numbers import money
from tests.helpers import CASES


@pytest.fixture
def calculate(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    def run(written):
        (tmp_path / "requests.json").write_text(written, "utf-8")
        call_command("calculate", str(tmp_path / "requests.json"), stdout=(out := StringIO()))
        return json.loads(out.getvalue())

    return run


def test_the_case_is_exact_and_every_line_can_be_checked(install_tariffs, calculate):
    fees = json.loads((CASES / "fees/expected.json").read_text("utf-8"))["fees"]
    results = calculate(json.dumps([fee["request"] for fee in fees]))
    assert [result["net"] for result in results] == [fee["net"] for fee in fees]
    for line in (line for result in results for line in result["lines"]):
        assert money(Decimal(line["quantity"]) * Decimal(line["unit_price"])) == Decimal(line["net"]) > 0
        assert line["clause"] and line["formula"] and line["detail"]


def test_json_numbers_do_not_pass_through_float(installed, calculate):
    asked = '"kind": "outage_bonus", "tariff": "elwo-2026", "voltage": "nN", "price_per_mwh": 100'
    assert calculate(f'[{{{asked}, "undelivered_kwh": 1.005}}]')[0]["net"] == "1.01"
    with pytest.raises(CommandError, match="more than 6 decimals"):
        calculate(f'[{{{asked}, "undelivered_kwh": 1.00000000000000000001}}]')


def test_each_bad_request_is_named_by_its_place(installed, calculate):
    good = {"kind": "service_bonus", "tariff": "elwo-2026", "standard": 1}
    bad = [good | {"day": 2}, good | {"tariff": "x"}, good | {"date": "2020-01-01"}, 7, good | {"kind": "y"}]
    with pytest.raises(CommandError) as failure:
        calculate(json.dumps([good, *bad]))
    assert [line[:45] for line in str(failure.value).splitlines()] == [
        "Request 2: day: This key is not known here. D",
        "Request 3: There is no tariff “x”. Load it fi",
        "Request 4: No tariff covers 2020-01-01: elwo-",
        "Request 5: A request is an object with a kind",
        "Request 6: “y” is not one of: voltage_bonus, ",
    ]


@pytest.mark.parametrize(("written", "cause"), [("[{", "not valid JSON"), ("{}", "a list of requests")])
def test_a_file_that_is_no_list_is_refused(calculate, written, cause):
    with pytest.raises(CommandError, match=cause):
        calculate(written)
