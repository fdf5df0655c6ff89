"""An import says what it does to issued invoices before it is stored or undone."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse

from billing.invoices import revising
from billing.invoices.models import Revision
from customers.metering.models import ProfileMonth
from customers.uploads import effect, work
from customers.uploads.models import Upload
from tests import helpers
from tests.customers.imports.support import as_csv, everything, reading_row
from tests.customers.imports.test_screens import press, read

TOLD = r"will need a correction: 1, by (-?[\d.,]+) zł"


@pytest.fixture(autouse=True)
def billed(installed):
    helpers.metered()
    helpers.bill("2026-05")


def proposed():
    revising.finish(Revision.objects.all())
    return Revision.objects.get().gross


def address(button):
    return reverse(f"uploads:{button}", args=[Upload.objects.first().pk])


def test_a_preview_gives_the_amount_of_the_corrections_and_stores_nothing(clerk):
    before = everything()
    told = re.search(TOLD, read(clerk, as_csv(reading_row(value="1700"))))[1]
    assert everything() == before and not Revision.objects.exists()
    assert told in helpers.questions(clerk.post(address("store"), {"replace": "on"}))
    assert "The import is stored" in press(clerk, "store", replace="on", checked="on")
    assert str(proposed()) == told


def test_a_file_of_contracts_gives_the_amount_too(clerk):
    row = {"contract": "U1", "customer_id": "K1", "name": "Odbiorca 1", **helpers.ADDRESS, "ppe": helpers.ppe(1)}
    row |= {"tariff": "elwo-2026", "group": "C11", "contracted_kw": "15", "start": "2026-05-01"}
    before = everything()
    told = re.search(TOLD, read(clerk, as_csv(row)))[1]
    assert everything() == before
    helpers.confirmed(clerk, address("store"))
    work.QUEUE.drain()
    assert str(proposed()) == told


def test_undoing_an_import_before_its_correction_is_issued_asks_nothing(clerk):
    read(clerk, as_csv(reading_row("2026-04-30", "900")))
    press(clerk, "store", replace="on", checked="on")
    proposed()
    assert "has been undone" in press(clerk, "undo")


def test_the_next_months_readings_are_not_tried_and_ask_nothing(clerk, monkeypatch):
    monkeypatch.setattr(effect, "Stamp", None)
    assert 'name="checked"' not in read(clerk, as_csv(reading_row("2026-06-30", "2300")))
    assert "The import is stored" in press(clerk, "store")


def test_undoing_an_import_gives_the_amount_that_is_then_to_be_corrected(clerk):
    for value in ("1700", "1750"):
        read(clerk, as_csv(reading_row(value=value)))
        press(clerk, "store", replace="on", checked="on")
    proposed()
    told = re.search(TOLD, helpers.questions(clerk.post(address("undo"))))[1]
    helpers.confirmed(clerk, address("undo"))
    assert str(proposed()) == told


def test_a_profile_of_invoiced_days_is_tried_and_taken_back(clerk):
    start = datetime(2026, 4, 30, 22, tzinfo=UTC)
    rows = (f"{(start + timedelta(minutes=15 * each)).isoformat()},0.5\n" for each in range(31 * 96))
    shown = read(clerk, f"start,active_import\n{''.join(rows)}".encode(), ppe=helpers.ppe(1))
    assert "Nothing is stored yet" in shown and not ProfileMonth.objects.exists()
    assert "The import is stored" in press(clerk, "store", checked="on")
