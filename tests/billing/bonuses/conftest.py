import pytest

from tests.billing.bonuses import support


@pytest.fixture(autouse=True)
def _priced(installed, monkeypatch):
    support.set_price()
    support.set_clock(monkeypatch)
