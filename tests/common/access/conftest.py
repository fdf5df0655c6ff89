import pytest

from tests.common.access.people import person


@pytest.fixture
def administrator(db):
    return person("boss", "administrator")
