"""Readings stamped at midnight."""

import io
from datetime import date, datetime

import pytest
import xlsxwriter

from customers.metering.models import Reading
from customers.uploads.models import Upload
from tests import helpers
from tests.customers.imports.support import as_csv, as_text, grid
from tests.customers.imports.support import reading_row as row
from tests.customers.imports.test_screens import press, read

MAY_31, JUNE_1 = date(2026, 5, 31), date(2026, 6, 1)


@pytest.fixture(autouse=True)
def contract(installed):
    return helpers.contract()


def days():
    return sorted(Reading.objects.current().values_list("day", flat=True))


def imported(imports, data, *options):
    imports.path.write_bytes(data)
    return helpers.warned("import_readings", imports.path, *options)


@pytest.mark.parametrize(
    "cells",
    [
        {"day": "01.06.2026 0:00:00"},
        {"day": "2026-06-01T00:00+02:00"},
        {"day": "2026-06-01 00:04:12"},
        {"day": "2026-06-01", "Godzina": "0:00"},
    ],
)
def test_without_the_flag_midnight_closes_its_own_day_and_warns(imports, cells):
    assert "stamped at midnight: 1" in imported(imports, as_csv(row(**cells)))
    assert days() == [JUNE_1]


@pytest.mark.parametrize(("choice", "day"), [("day-before", MAY_31), ("same-day", JUNE_1)])
def test_the_flag_settles_midnight(imports, choice, day):
    assert "midnight" not in imported(imports, as_csv(row("01.06.2026 0:00")), "--midnight", choice)
    assert (days(), Upload.objects.get().midnight) == ([day], choice)


def test_plain_dates_daytime_and_24_00_close_their_own_day_whatever_the_flag(imports):
    rows = [row("2026-05-28"), row("2026-05-29 10:15"), row("2026-05-30 0:00", Czas="9:30"), row("2026-05-31 24:00")]
    assert "midnight" not in imported(imports, as_csv(*rows))
    imported(imports, as_csv(*rows), "--midnight", "day-before")
    assert [day.day for day in days()] == [28, 29, 30, 31]


def test_a_clash_that_midnight_may_have_caused_says_so(imports):
    rows = row("2026-05-31 0:00", "1600"), row("2026-05-31 24:00", "1660")
    assert "--midnight day-before" in imports.refused("readings", *rows)


@pytest.mark.parametrize(("shown", "day"), [("yyyy-mm-dd hh:mm", MAY_31), (22, MAY_31), ("dd.mm.yyyy", JUNE_1)])
def test_a_workbook_s_cell_is_at_midnight_only_if_it_shows_the_time(imports, shown, day):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        book.add_worksheet("Pusty")
        sheet = book.add_worksheet("Odczyty & stany")
        for number, cells in enumerate(grid([row()])):
            sheet.write_row(number, 0, cells)
        sheet.write_datetime(1, 2, datetime.fromisoformat("2026-06-01"), book.add_format({"num_format": shown}))
    imported(imports, data.getvalue(), "--midnight", "day-before")
    assert days() == [day]


@pytest.mark.parametrize(
    ("encoding", "separator", "ending"), [("cp1250", ";", "\r\n"), ("utf-16", "\t", "\r"), ("utf-8-sig", ",", "\n")]
)
def test_a_remote_system_s_daily_states_bill_the_month_between_its_midnights(imports, encoding, separator, ending):
    states = {"01.05": "1000", "31.05": "1580,5", "01.06": "1620,0", "02.06": "1641,5"}
    table = [["PPE", "Licznik", "Data odczytu", "Rejestr", "Wartość"]] + [
        [helpers.ppe(1), "M1", f"{day}.2026 0:00:00", "energia czynna pobrana", value] for day, value in states.items()
    ]
    imported(imports, as_text(table, separator, ending).encode(encoding), "--midnight", "day-before")
    stored = dict(Reading.objects.values_list("day", "value"))
    assert stored[MAY_31] - stored[date(2026, 4, 30)] == 620


def test_the_preview_stores_nothing_until_midnight_is_settled(clerk):
    assert "Which day does a reading stamped 0:00 close?" in read(clerk, as_csv(row("01.06.2026 0:00")))
    assert "Say first which day" in press(clerk, "store", checked="on")
    assert "close the day before: 1" in press(clerk, "read_again", kind="readings", midnight="day-before")
    press(clerk, "store", checked="on")
    assert days() == [MAY_31]


@pytest.mark.parametrize("title", ["Data i godzina odczytu", "Data i czas"])
def test_a_date_may_be_headed_as_a_date_with_its_time(imports, title):
    data = f"PPE;Licznik;{title};Rejestr;Stan\n{helpers.ppe(1)};M1;2026-06-01 00:00:00.000;1.8.0;10 290,0"
    assert "stamped at midnight: 1" in imported(imports, data.encode())


def test_local_midnight_written_in_utc_closes_the_day_before(imports):
    imported(imports, as_csv(row("2026-05-31T22:00:00Z")), "--midnight", "day-before")
    assert days() == [MAY_31]
