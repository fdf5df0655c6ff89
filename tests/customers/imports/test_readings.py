from datetime import date
from decimal import Decimal

import pytest

from common.display import say
from customers.metering.models import Meter, Reading
from customers.uploads.models import Upload
from tests import helpers
from tests.customers.imports import workbooks
from tests.customers.imports.support import as_csv, everything
from tests.customers.imports.support import reading_row as row


@pytest.fixture(autouse=True)
def contract(installed):
    return helpers.contract()


def current():
    return list(Reading.objects.current().order_by("day", "pk").values_list("value", "method"))


def told(name):
    return "\n".join(map(say, Upload.objects.first().summary[name]))


def test_an_unknown_meter_is_created_from_its_rows(imports):
    imports.readings(row("2026-04-30", "1000", multiplier="20", digits="6"), row("2099-05-31", zone="all_day"))
    assert Meter.objects.values_list("serial", "multiplier", "digits").get() == ("M-U1", 20, 6)
    assert list(Reading.objects.values_list("zone", "source")) == [("", Upload.objects.get().pk)] * 2
    assert "Active energy taken: 13\N{NO-BREAK SPACE}210 kWh" in told("totals")


def test_a_meter_whose_leading_zeros_were_lost_is_the_same_meter(imports):
    imports.readings(row("2026-04-30", "1000", meter="00123"))
    imports.readings(row(meter="123"))
    assert Meter.objects.get().readings.count() == 2


def test_a_second_meter_is_pointed_out(imports):
    imports.readings(row())
    imports.readings(row(meter="M-U7"))
    assert "Meter M-U7 is new" in told("warnings")


def test_the_same_file_again_and_equal_duplicates_change_nothing(imports, signals):
    imports.readings(row(), row(value="1660.50"))
    before = everything()
    imports.readings(row())
    assert (everything(), len(current()), len(signals)) == (before, 1, 1)


def test_a_differing_value_needs_replace_and_the_old_one_stays(imports, contract, signals):
    imports.readings(row("2026-04-30", "1000"), row())
    refusal = imports.refused("readings", row("2026-06-30", "2000"), row(value="1700"))
    assert "Row 3: Meter M-U1, Active energy taken, 2026-05-31: 1660.5 is stored, and the file has 1700." in refusal
    assert "--replace" in refusal
    imports.readings(row(value="1700"), replace=True)
    assert current() == [(1000, ""), (1700, "")]
    assert Reading.objects.get(superseded_by=Upload.objects.first()).value == Decimal("1660.5")
    assert signals[-1] == {contract.point_id: date(2026, 5, 1)}


@pytest.mark.parametrize(
    ("stored", "value", "method", "replace", "expected"),
    [
        ("estimated", "7", "physical", False, (7, "physical")),
        ("estimated", "7", "", False, (7, "")),
        ("estimated", "5", "remote", False, (5, "remote")),
        ("estimated", "5", "", False, (5, "estimated")),
        ("estimated", "7", "estimated", True, (7, "estimated")),
        ("physical", "7", "estimated", True, (5, "physical")),
        ("physical", "7", "estimated", False, (5, "physical")),
    ],
)
def test_an_estimate_gives_way_to_a_real_reading_and_never_replaces_one(
    imports, stored, value, method, replace, expected
):
    imports.readings(row(value="5", method=stored))
    imports.readings(row(value=value, method=method), replace=replace)
    assert current() == [expected]


def test_a_drop_is_stored_with_a_warning_and_a_rollover_without(imports):
    imports.readings(row("2026-03-31", "9990", digits="4"), row("2026-04-30", "20"))
    assert told("warnings") == told("doubts") == ""
    imports.readings(row(value="10"))
    assert "falls from 20 on 2026-04-30 to 10" in told("doubts")
    assert len(current()) == 3


def test_zones_take_their_usual_codes_and_others_are_pointed_out(imports):
    imports.readings(*(row(zone=zone) for zone in ("Całodobowa", "szczyt przedpołudniowy", "Off-peak", "T7", "ніч")))
    assert list(Reading.objects.values_list("zone", flat=True)) == ["", "morning_peak", "off_peak", "T7", "ніч"]
    assert "Row 5: No tariff has a zone “T7”. It is stored as written." in told("warnings")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([row(ppe=helpers.ppe(2))], "column “ppe”: There is no delivery point"),
        ([row(multiplier="30")], "has the multiplier 20, not 30"),
        ([row(digits="6")], "has 5 digits, not 6"),
        ([row(value="100000")], "does not fit the 5 digits"),
        ([row(meter="N", multiplier="2"), row("2026-06-30", meter="N", multiplier="3")], "multiplier 2, not 3"),
        ([row(), row(value="1")], "Row 3, column “value”: The same reading is 1 here and 1660.5 in row 2"),
        ([row(value="-1")], "outside the range"),
        ([row(value="1.123456")], "more than 5 decimals"),
        ([row("2026-02-30")], "is not a date"),
        ([row(register="gas")], "column “register”"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_row_stores_nothing(imports, contract, rows, cause):
    Meter.objects.create(point=contract.point, serial="M-U1", multiplier=20, digits=5)
    assert cause in imports.refused("readings", *rows, row(meter="sound"))


def test_errors_in_several_files_name_their_file(imports):
    archive = workbooks.zipped({"a.csv": as_csv(row(value="x"), row()), "b.csv": as_csv(row(value="2")), "c.csv": ""})
    assert imports.refused("readings", archive).splitlines() == [
        "a.csv: Row 2, column “value”: “x” is not a number.",
        "b.csv: Row 2, column “value”: The same reading is 2 here and 1660.5 in a.csv, row 3.",
        "c.csv: The file is empty.",
    ]


def test_a_conflict_in_a_late_batch_takes_back_the_earlier_ones(imports, monkeypatch):
    monkeypatch.setattr("customers.metering.reading_files.spool._BATCH_POINTS", 1)
    helpers.read(helpers.contract(2), {"2026-05-31": 5})
    assert "5 is stored" in imports.refused("readings", row(), row(ppe=helpers.ppe(2), meter="M-U2"))
