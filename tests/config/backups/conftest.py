import pytest

from tests.helpers import bill, command, metered


@pytest.fixture
def backup(transactional_db, installed, tmp_path):
    """Of an installation with one invoice of 374.85 zł, whose PDF is made and mailed."""
    metered()
    bill("2026-05")
    command("work")
    command("backup", tmp_path / "backup.tar.gz")
    return tmp_path / "backup.tar.gz"
