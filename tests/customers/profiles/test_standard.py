"""`profiles.csv`: spellings, errors, and storing over stored months."""

import random
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.management import CommandError

from common.text import Refusal
from customers.importing import File, Options
from customers.metering import profile_files
from customers.metering.models import ProfileMonth
from customers.metering.profile_files import chunks, staging
from customers.signals import data_changed
from customers.uploads import deciding
from customers.uploads.models import Upload
from tests.customers.imports import workbooks
from tests.customers.profiles.support import HEADER, OTHER, PPE, load, months, refused, stored, warnings, workbook
from tests.helpers import command

pytestmark = pytest.mark.usefixtures("points")
CLEAN = {"2026-05-13T00:00+02:00": Decimal("1234.5"), "2026-05-13T00:15+02:00": Decimal("0.0007")}
ROWS = [f"{PPE},{start},{value}" for start, value in CLEAN.items()]
POLISH = ["PPE;Początek;Pobór [kWh]", f"{PPE};13.05.2026 00:00;1 234,5", f"{PPE};13.05.2026 0:15;0,0007"]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ([HEADER, *ROWS], {"encoding": "utf-8-sig", "end": "\r\n"}),
        ([HEADER, *ROWS], {"end": "\r"}),
        ([HEADER.upper(), *reversed(ROWS)], {"encoding": "utf-16"}),
        ([line.replace(",", "\t") for line in (HEADER, *ROWS)], {}),
        ([line.replace(",", " | ") for line in (HEADER, *ROWS)], {}),
        ([f"{line}," for line in (HEADER, *ROWS)], {}),
        (["Profile, maj", "", HEADER, "", ROWS[0], ",,", HEADER, ROWS[1], " "], {}),
        (POLISH, {"encoding": "cp1250"}),
        (POLISH, {"encoding": "iso-8859-2"}),
        ([HEADER, f'"{PPE}","46155","1234,5"', f'="{PPE}",46155.0104166667,7E-4'], {}),
        ([HEADER, f"{PPE},2026-05-12T22:00:00Z,1234.500", f"{PPE},2026-05-12 23:15+01:00,0.00070000000000001"], {}),
    ],
)
def test_every_spelling_gives_the_clean_result(write, lines, options):
    preview = load(write(*lines, **options))

    assert stored() == CLEAN
    assert preview.warnings == []


def test_a_workbook_is_read_sheet_by_sheet_and_an_unknown_sheet_is_named(tmp_path):
    sheets = [
        [HEADER.split(","), [PPE, datetime.fromisoformat(start[:16]), float(value)]] for start, value in CLEAN.items()
    ]
    sheets = [[[*header, "minutes"], [*row, 15]] for header, row in sheets]

    preview = load(workbook(tmp_path / "profile.xlsx", *sheets, [["notes"]]))

    assert stored() == CLEAN
    assert "Sheet3" in warnings(preview)


def test_all_errors_come_at_once_with_row_and_column(write):
    message = refused(
        write(
            HEADER,
            ROWS[0],
            f"{PPE},2026-05-13T00:20+02:00,1",
            f"{PPE},2026-05-13T00:30+02:00,-1",
            "590999000000000032,2026-05-13T00:30+02:00,1",
            "5.90999E+17,2026-05-13T00:30+02:00,1",
            f"{PPE},2026-05-13T00:45+02:00,NaN",
            f"{PPE},2026-05-13T00:00+02:00,2",
            f"{PPE},,2",
            f"{PPE},2026-05-13T01:00+02:00,2,5",
            f"{PPE},2026-05-13T01:15+02:00,99999999",
        )
    )

    expected = [
        "Row 3, column “start”: 2026-05-13 00:20:00+02:00 is not on a quarter-hour",
        "Row 4, column “active_import”: -1 is negative",
        "Row 5, column “ppe”: There is no delivery point",
        "Row 6, column “ppe”: Excel has turned",
        "Row 7, column “active_import”: “NaN” is not a number",
        f"Row 8: {PPE}, Active energy taken, 2026-05-13 00:00+02:00: the value is 2, but row 2 has 1234.5",
        "Row 9, column “start”: The cell is empty",
        "Row 10: It has more cells",
        "Row 11, column “active_import”: 99999999 is out of range",
    ]
    assert [line[: len(start)] for line, start in zip(message.splitlines(), expected, strict=True)] == expected


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADER], "no values"),
        (["ppe,active_import", f"{PPE},1"], "“start”: This column is required"),
        (["start,active_import", "2026-05-13T00:15+02:00,1"], "names no delivery point"),
        (["ppe,start,active_import [kW]", *ROWS], "layout is not known"),
        ([f"{HEADER},active_export [Wh]", *ROWS], "must be in kWh"),
        ([f"{HEADER},active_exprt", *ROWS], "Did you mean"),
        ([HEADER, f"{PPE},05/06/2026 00:15,1"], "which is the day"),
        ([HEADER, ROWS[0], f'{PPE},2026-05-13T00:15+02:00,"1,234"'], "may be thousands"),
        ([f"{HEADER},active_export", f"{PPE},2026-05-13T00:15+02:00,1,5,"], "decimal comma left unquoted"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(write, lines, cause):
    assert cause in refused(write(*lines))


def test_a_file_for_another_point_than_the_given_one_is_refused(write):
    assert f"was given for {OTHER}" in refused(write(HEADER, *ROWS), ppe=OTHER)


def test_the_same_file_twice_or_two_that_overlap_and_agree_leave_totals_unchanged(write):
    first, second = write(HEADER, *ROWS, name="a.csv"), write(HEADER, ROWS[1], name="b.csv")

    together, again, overlapping = load(first, second), load(first), load(second)

    assert [(each.new, each.unchanged) for each in (together, again, overlapping)] == [(2, 0), (0, 2), (0, 1)]
    assert (stored(), ProfileMonth.objects.count(), again.touched) == (CLEAN, 1, {})


def test_files_that_disagree_are_refused_by_name(write):
    message = refused(write(HEADER, *ROWS, name="a.csv"), write(HEADER, f"{ROWS[1]}1", name="b.csv"), replace=True)

    assert message.startswith("b.csv: Row 2:")
    assert "0.00071" in message


def test_an_estimate_gives_way_to_the_real_value_only_when_replacing(write):
    load(write(HEADER, f"{PPE},2026-05-13T00:15+02:00,0.5"))
    real = write(HEADER, f"{PPE},2026-05-13T00:15+02:00,0.8", f"{OTHER},2026-05-13T00:15+02:00,1")

    assert "0.5 is stored, and the file has 0.8" in refused(real)
    load(real, replace=True)

    assert stored() == {"2026-05-13T00:15+02:00": Decimal("0.8")}
    assert [each.total for each in ProfileMonth.objects.exclude(superseded_at=None)] == [Decimal("0.5")]


def test_late_data_joins_its_own_month_and_is_announced(write, points):
    hours = [f"{PPE},2026-01-{day:02} {hour}:00,1" for day in range(1, 32) for hour in range(24)]
    load(write(HEADER, *hours[: 28 * 24]))
    announced = []

    def listen(points, **_):
        announced.append(points)

    data_changed.connect(listen)
    load(write(HEADER, *hours[27 * 24 :], f"{PPE},2026-02-01 0:00,7"))
    data_changed.disconnect(listen)

    assert {name: (each.total, each.missing) for name, each in months().items()} == {
        "2026-01": (744, 0),
        "2026-02": (7, 28 * 96 - 4),
    }
    assert announced == [{points[0].pk: date(2026, 1, 29)}]


def test_a_preview_stores_nothing_and_progress_reaches_the_end(write):
    path, reported = write(HEADER, *ROWS), []

    plan = profile_files.read([File(path.name, path)], Options(progress=reported.append))
    preview = plan.preview()
    plan.close()

    assert (preview.points, preview.new, preview.days.start, preview.days.days) == (1, 2, date(2026, 5, 13), 1)
    assert list(map(str, preview.totals)) == ["Active energy taken: 1234.5007 kWh"]
    assert (reported[-1], ProfileMonth.objects.count()) == (100, 0)


def test_imports_are_undone_last_first(write):
    command("import_profiles", write(HEADER, *ROWS))
    command("import_profiles", write(HEADER, f"{ROWS[1]}1"), "--replace")
    later, earlier = Upload.objects.order_by("-pk")

    with pytest.raises(Refusal, match="a later change rests on this import"):
        deciding.undo(earlier.pk)
    deciding.undo(later.pk)
    assert stored() == CLEAN
    deciding.undo(earlier.pk)
    assert not ProfileMonth.objects.exists()


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\r\n"), ("utf-16", "\n")])
def test_neither_block_edges_nor_order_nor_repeats_bear_on_the_result(write, monkeypatch, encoding, end):
    monkeypatch.setattr(chunks, "BLOCK_BYTES", 997)
    monkeypatch.setattr(staging, "_THIN_OUT_FROM", 500)
    values = {f"2026-05-13T{n // 4:02}:{n % 4 * 15:02}+02:00": Decimal(n) / 1000 for n in range(96)}
    rows = [f'{PPE},{start},{value},"żółta\nuwaga"' for start, value in values.items()] * 2
    random.Random(1).shuffle(rows)

    assert "Row 386," in refused(write(f"{HEADER},note", *rows, f"{PPE},never,1", encoding=encoding, end=end))
    load(write(f"{HEADER},note", *rows, encoding=encoding, end=end))

    assert stored() == values


def test_commands_name_what_is_unknown(write):
    with pytest.raises(CommandError, match="no delivery point"):
        command("export_profiles", "--point", "unknown")
    with pytest.raises(CommandError, match="no column mapping"):
        command("import_profiles", write(HEADER, *ROWS), "--mapping", "unknown")


@pytest.mark.parametrize("saved", [workbooks.ods, workbooks.xls])
def test_older_and_open_workbooks_give_the_clean_files_result(tmp_path, saved):
    rows = [[PPE, f"13.05.2026 00:{minute}", value] for minute, value in zip(("00", "15"), CLEAN.values(), strict=True)]
    (path := tmp_path / "profil").write_bytes(saved([["PPE", "Początek", "Pobór"], *rows]))
    command("import_profiles", path)
    assert stored() == CLEAN
