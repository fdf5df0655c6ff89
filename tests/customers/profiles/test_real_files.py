"""Files that operators' portals and meters wrote. Each test has a twin on a made-up file in the other modules."""

from datetime import date
from decimal import Decimal

import pytest

from customers.importing import File, Options
from customers.metering.profile_files import iec
from customers.models import DeliveryPoint
from tests.customers.profiles.support import PPE, REAL, load, needs_real_files, refused, stored

pytestmark = [needs_real_files, pytest.mark.usefixtures("points")]


@pytest.mark.parametrize("dates", ["iso_dates", "dotted_dates"])
@pytest.mark.parametrize(
    ("name", "hours", "taken", "fed_in", "balanced"),
    [
        ("week_2021-10-15_21.csv", 168, "51.509", "55.134", "49.463"),
        ("dst23_2022-03-27.csv", 23, "4.650", "24.375", "4.547"),
        ("dst25_2022-10-30.csv", 25, "3.791", "9.866", "3.685"),
    ],
)
def test_elicznik_files_give_the_control_totals(dates, name, hours, taken, fed_in, balanced):
    preview = load(REAL / "tauron" / dates / name, ppe=PPE)

    imports, exports = stored(), stored("active_export")
    assert (len(imports), sum(imports.values()), sum(exports.values())) == (hours, Decimal(taken), Decimal(fed_in))
    assert sum(max(imports[hour] - exports[hour], 0) for hour in imports) == Decimal(balanced)
    assert preview.warnings == []


def test_the_tauron_report_ends_with_the_last_hour_of_the_year():
    point = DeliveryPoint.objects.create(ppe="590000000000000010")

    load(REAL / "tauron/report_b23_rebuilt.csv")

    values = stored(point=point.ppe)
    assert len(values) == 14
    assert (values["2025-01-01T00:00+01:00"], values["2025-12-31T23:00+01:00"]) == (Decimal("75.33"), Decimal("87.96"))


@pytest.mark.parametrize(
    ("name", "first", "count", "total"),
    [
        ("enea/fragment_2024_start_stamps.csv", "2024-01-01T00:00+01:00", 8, "3.510"),
        ("enea/fragment_2025_nul_bytes.csv", "2025-09-01T00:00+02:00", 3, "1.571"),
        ("iec62056/p01_emh_kw.txt", "2022-08-23T16:00+02:00", 2, "0.088015"),
        ("iec62056/p01_emh_kwh_8ch.txt", "2022-10-05T00:00+02:00", 2, "0"),
        ("iec62056/p01_metcom_kw.txt", "2022-08-23T14:45+02:00", 4, "0.000085"),
        ("iec62056/p01_metcom_two_blocks.txt", "2023-11-13T10:00+01:00", 6, "0.219149"),
    ],
)
def test_fragments_are_read_whole(name, first, count, total):
    load(REAL / name, ppe=PPE)

    values = stored()
    assert (min(values), len(values), sum(values.values())) == (first, count, Decimal(total))


def test_a_dump_of_registers_gives_readings_and_no_profile():
    path = REAL / "iec62056/registers_metcom.txt"

    rows = [row for _, row in iec.register_rows(File(path.name, path), Options(ppe=PPE))]

    assert {row["meter"] for row in rows} == {"90000001"}
    assert [(row["date"], row["register"], str(row["value"])) for row in rows] == [
        (date(2022, 8, 31), "max_demand", "0.49578"),
        (date(2022, 9, 30), "max_demand", "0.74906"),
        (date(2022, 10, 31), "max_demand", "0.39912"),
        (date(2022, 11, 13), "active_import", "1281.6601"),
        (date(2022, 11, 13), "max_demand", "0.50262"),
    ]
    assert "Import it as readings" in refused(path, ppe=PPE)
