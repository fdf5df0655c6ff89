from datetime import datetime

import pytest


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat("2026-09-15T11:00Z"))
