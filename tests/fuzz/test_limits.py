import json
import subprocess
import sys
from pathlib import Path

import pytest

from common.tables import sheets, workbooks
from common.text import Refusal
from customers.importing import File
from customers.uploads import archives
from tests.customers.imports.workbooks import xlsx, zipped


def test_no_small_file_takes_much_memory_or_time(tmp_path):
    command = [sys.executable, "-m", "tests.fuzz.bombs", tmp_path / "bomb"]
    printed = subprocess.run(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, check=True).stdout
    outcomes = [json.loads(line) for line in printed.splitlines()]
    assert len(outcomes) > 30
    assert {name: outcome for name, expected, outcome in outcomes if expected not in outcome} == {}


@pytest.mark.parametrize(("limit", "needed"), [("SHEETS", 2), ("ROWS", 6), ("CELLS", 12), ("TEXT_BYTES", 90)])
def test_the_limits_of_a_workbook_are_for_all_its_sheets_together(tmp_path, monkeypatch, limit, needed):
    (path := tmp_path / "book").write_bytes(xlsx(*[[["a", "b"]] * 3] * 2))
    monkeypatch.setattr(workbooks, f"MAX_{limit}", needed - 1)
    with pytest.raises(Refusal, match="holds too much"):
        sheets.readings_of(path)
    monkeypatch.setattr(workbooks, f"MAX_{limit}", needed)
    assert [sheet.length() for sheet in sheets.readings_of(path)] == [3, 3]


def test_empty_cells_beyond_the_last_column_are_not_kept():
    ((_, row),) = sheets.split(iter(["a" + ";" * 99_000]), ";")
    assert row == ["a", *[""] * 199]


def test_an_archive_with_bytes_missing_is_damaged(tmp_path):
    whole = zipped({"a.csv": "ppe;date\n" * 9})
    (path := tmp_path / "sent").write_bytes(whole[:36] + whole[40:])
    with pytest.raises(Refusal, match="damaged"):
        archives.unpack([File("sent", path)], tmp_path)
