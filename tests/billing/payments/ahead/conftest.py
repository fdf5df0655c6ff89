from datetime import datetime

import pytest

from tariffs import store


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat("2026-09-15T11:00Z"))


@pytest.fixture
def pkp(installed):
    """The PKP tariff with the rates of one area, which loads faster than all fourteen."""
    rows = (store.SHIPPED / "tariffs/pkp-2010.toml").read_text("utf-8").splitlines()
    kept = (row for row in rows if "{ charge" not in row or "area =" not in row or '"mazowiecki"' in row)
    store.import_file("\n".join(kept).encode())
