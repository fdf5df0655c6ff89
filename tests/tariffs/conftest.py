import pytest

from tariffs import store
from tariffs.signals import prices_changed
from tests.tariffs.support import copy_of, shipped


@pytest.fixture
def elwo(db):
    return store.save(shipped("elwo-2026"), activate=True).tariff


@pytest.fixture
def draft(elwo):
    return copy_of(elwo)


@pytest.fixture
def announced():
    """The periods for which billing was told that prices changed."""
    periods = []

    def note(days, **_):
        periods.append(days)

    prices_changed.connect(note)
    yield periods
    prices_changed.disconnect(note)
