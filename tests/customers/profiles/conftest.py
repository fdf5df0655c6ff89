import pytest

from customers.models import DeliveryPoint
from tests.customers.profiles.support import OTHER, PPE


@pytest.fixture
def points(db):
    return [DeliveryPoint.objects.create(ppe=code) for code in (PPE, OTHER)]


@pytest.fixture
def write(tmp_path):
    """Writes lines to a file, and returns its path."""

    def write(*lines, name="profile.csv", encoding="utf-8", end="\n"):
        path = tmp_path / name
        path.write_bytes("".join(line + end for line in lines).encode(encoding))
        return path

    return write
