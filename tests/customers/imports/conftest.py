import pytest

from customers.signals import data_changed
from tests.customers.imports.support import Importing


@pytest.fixture
def imports(installed, tmp_path):
    return Importing(tmp_path)


@pytest.fixture
def signals():
    """The `points` of each change that is announced."""
    heard = []

    def listen(points, **_):
        heard.append(points)

    data_changed.connect(listen)
    yield heard
    data_changed.disconnect(listen)
