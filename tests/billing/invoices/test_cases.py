"""The acceptance cases, through the commands. Their expected values are model-computed by a separate implementation;
the totals of the `invoice-*` cases are those of real invoices."""

import json
from collections import Counter
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest

from billing.invoices.models import Document
from tests.billing.delivery.ksef.fa3_support import checked
from tests.billing.invoices.explained import assert_all_issued_lines_explained
from tests.helpers import CASES, command, load_case

TOTALS = ("net", "vat", "gross")


def issue(name, month):
    command(name, month, "--issue", "--issue-date", (date.fromisoformat(f"{month}-01") + timedelta(32)).replace(day=5))


def documents(kind):
    found = [each for each in json.loads(command("export_invoices", "--format", "json")) if each["kind"] == kind]
    by_point = {each["lines"][0]["ppe"]: each for each in found}
    assert len(by_point) == len(found)
    return by_point


def assert_exact(got, want):
    assert {name: Decimal(got[name]) for name in TOTALS} == {name: Decimal(want[name]) for name in TOTALS}
    charges = Counter()
    for line in got["lines"]:
        product = Decimal(line["quantity"]) * Decimal(line["unit_price"])
        assert product.quantize(Decimal("0.01"), ROUND_HALF_UP) == Decimal(line["net"])
        charges[line["charge"]] += Decimal(line["net"])
    assert charges.total() == Decimal(got["net"])
    if "charges" in want:
        assert (got["from"], got["to"]) == (want["from"], want["to"])
        assert charges == Counter({name: Decimal(net) for name, net in want["charges"].items()})


@pytest.mark.parametrize("case", sorted(each.parent.name for each in CASES.glob("*/contracts.csv")))
def test_a_case_is_exact_to_the_grosz_and_explains_every_line(install_tariffs, clerk, case):
    expected = json.loads((CASES / case / "expected.json").read_text("utf-8"))
    load_case(case)
    issue("bill", expected["month"])
    issue("bill", expected["month"])
    invoices = documents("invoice")
    assert invoices.keys() == expected["invoices"].keys()
    for ppe, want in expected["invoices"].items():
        assert_exact(invoices[ppe], want)

    if "corrections" in expected:
        command("import_readings", CASES / case / "corrected-readings.csv", "--replace")
    issue("correct", expected["month"])
    issue("correct", expected["month"])
    corrections = documents("correction")
    assert corrections.keys() == expected.get("corrections", {}).keys()
    for ppe, correction in corrections.items():
        assert_exact(correction, expected["corrections"][ppe])
        assert correction["corrects"] == invoices[ppe]["number"]
    assert documents("invoice") == invoices
    for document in Document.objects.all():
        checked(document)
    assert_all_issued_lines_explained(clerk)
