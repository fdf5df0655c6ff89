import csv
import io

import pytest

from customers.models import DeliveryPoint
from tests.helpers import CASES, command


@pytest.mark.parametrize("path", sorted(CASES.glob("*/profiles.csv")), ids=lambda path: path.parent.name)
def test_the_export_gives_back_the_imported_file(db, path):
    header, *rows = csv.reader(path.read_text().splitlines())
    points = sorted({row[0] for row in rows})
    DeliveryPoint.objects.bulk_create(DeliveryPoint(ppe=ppe) for ppe in points)

    command("import_profiles", path)

    for ppe in points:
        exported = list(csv.reader(io.StringIO(command("export_profiles", "--point", ppe))))
        assert exported == [header, *(row for row in rows if row[0] == ppe)]
