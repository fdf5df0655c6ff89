import re
from pathlib import Path

import pytest

from common.text import Refusal
from tariffs import fileformat, rows, spec, store
from tests.tariffs.support import FIXED, SHIPPED, shipped, small

MANUAL = Path(__file__).parents[2] / "docs" / "tariff-file.md"
ZONED = '[groups]\nC12 = { schedule = "two" }\n[schedules.two]\n'


@pytest.mark.parametrize("code", SHIPPED)
def test_a_tariff_survives_the_database_and_the_file_without_loss(db, code):
    original = shipped(code)
    stored = store.save(original, activate=True).tariff
    exported = fileformat.write(rows.to_spec(stored)).encode()
    assert fileformat.read(exported).model_dump() == original.model_dump()
    assert not store.import_file(exported).changed


@pytest.mark.parametrize(
    ("data", "key", "cause"),
    [
        (b"id = ", "not valid TOML", "Invalid value"),
        (small().replace(b'name = "Small"', b""), "name:", "required"),
        (small(header="aproved_on = 2026-01-01"), "aproved_on:", "Did you mean “approved_on”"),
        (small().replace(b"2026-12-31", b"2025-12-31"), "valid_to:", "before the first"),
        (small().replace(b"2026-12-31", b"9999-12-31"), "valid_to:", "cannot be right"),
        (small(FIXED.replace("5", '"5,10"')), "rates[1].rate:", "Decimals take a point"),
        (small(FIXED.replace("5", "-5")), "rates[1].rate:", "out of range"),
        (small(FIXED.replace("5", "nan")), "rates[1].rate:", "not a number"),
        (small(FIXED.replace("rate = 5,", "")), "rates[1].rate:", "mark it as unreadable"),
        (small(FIXED.replace("kW/month", "kWh")), "rates[1].per:", "is charged per"),
        (small(FIXED.replace("network_fixed", "fixed")), "rates[1].charge:", "is not one of"),
        (small(FIXED.replace("rate =", 'groups = "B21", rate =')), "rates[1].groups:", "It has: C11, C21"),
        (small(FIXED, FIXED), "rates[2]:", "rates[1] can both match"),
        (small(parts='[groups]\nC12 = { schedule = "two" }'), "groups.C12.schedule:", "not defined"),
        (small(parts=ZONED + 'zones = [{ zone = "day", hours = "06-22" }]'), "schedules.two:", "in no zone"),
        (small(parts=ZONED + 'zones = [{ zone = "day", hours = "6:30-22" }]'), "zones[1].hours[1]:", "whole hours"),
    ],
)
def test_a_bad_file_names_the_key_and_the_cause(data, key, cause):
    with pytest.raises(Refusal) as refused:
        fileformat.read(data)
    assert key in str(refused.value)
    assert cause in str(refused.value)


def test_the_manuals_example_is_a_valid_tariff():
    example = re.search(r"```toml\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    assert fileformat.read(example.encode()).rates


def test_the_manual_names_every_key():
    keys = {field.alias or name for part in spec.Part.__subclasses__() for name, field in part.model_fields.items()}
    assert [key for key in keys - {"row"} if f"`{key}`" not in MANUAL.read_text("utf-8")] == []
