import pytest
from django.core.management import CommandError

from tests.helpers import command, contract, ppe


def test_only_an_import_that_stored_something_leaves_its_file(installed, settings, tmp_path):
    contract()
    file, rows = tmp_path / "readings.csv", f"ppe,meter,date,register,value\n{ppe(1)},L1,2026-04-30,active_import,"
    file.write_text(rows + "100")
    command("import_readings", file)
    command("import_readings", file)
    file.write_text(rows + "200")
    with pytest.raises(CommandError, match="200"):
        command("import_readings", file)
    assert [kept.read_text() for kept in settings.MEDIA_ROOT.rglob("*.csv")] == [rows + "100"]
