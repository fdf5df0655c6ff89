from playwright.sync_api import expect

from customers.metering.models import Reading
from customers.uploads.work import QUEUE
from tests import helpers
from tests.customers.imports.support import as_csv, reading_row


def test_a_clerk_previews_replaces_and_undoes_a_reading(page, installed):
    helpers.metered()
    page.goto("/imports/")
    page.get_by_role("link", name="New import").click()
    file = {"name": "maj.csv", "mimeType": "text/csv", "buffer": as_csv(reading_row(value="1700"))}
    page.get_by_label("Files").set_input_files(file)
    page.get_by_role("button", name="Read").click()

    expect(page.get_by_role("progressbar")).to_be_visible()
    QUEUE.drain()
    page.get_by_text("1660 is stored, and the file has 1700").wait_for()
    page.get_by_label("Replace the values that differ").check()
    page.get_by_role("button", name="Store").click()

    expect(page.get_by_role("progressbar")).to_be_visible()
    QUEUE.drain()
    page.get_by_text("The import is stored").wait_for()
    assert Reading.objects.current().filter(value=1700).exists()

    page.get_by_role("button", name="Undo").click()
    page.get_by_text("The import has been undone").wait_for()
    assert Reading.objects.current().filter(value=1660).exists()
