import re
import sqlite3
from contextlib import closing

from playwright.sync_api import expect


def invoice_with(served, evidence):
    """The address of an issued invoice that has a line with this evidence."""
    (path,) = served.folder.rglob("*.sqlite3")
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        query = "SELECT min(document_id) FROM invoices_part WHERE sheet LIKE ?"
        return "/invoices/{}/".format(*database.execute(query, [f'%"{evidence}":%']).fetchone())


def test_an_overrun_opens_down_to_its_hours_its_profile_and_its_rate(page, served):
    page.goto(invoice_with(served, "hours"))
    chart = page.get_by_role("img", name="Power taken against the contracted power")
    expect(chart).to_have_count(0)
    page.locator("summary", has_text="Overrun of contracted power").press("Enter")
    expect(chart).to_be_visible()
    page.get_by_role("link", name="This line's own page").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Overrun of contracted power")
    hours = page.locator("table", has_text="Excess, kW").locator("tbody tr")
    expect(chart.locator(".excess")).to_have_count(hours.count())
    page.locator("tr", has_text="load profile").get_by_role("link").click()
    expect(page.locator("svg.chart")).to_have_accessible_name(re.compile("The highest power of each hour"))
    page.go_back()
    page.get_by_role("link", name="Tariff elwo-2026").click()
    assert "/tariffs/rate/" in page.url


def test_the_capacity_fee_opens_to_a_calendar_of_classes(page, served):
    page.goto(invoice_with(served, "peak_hours"))
    page.locator("summary", has_text="Capacity fee").first.click()
    expect(page.get_by_role("img", name="The class of each day")).to_contain_text("day off")
    expect(page.get_by_role("img", name="against the limits of the classes")).to_be_visible()
