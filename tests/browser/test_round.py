from playwright.sync_api import expect

from tests.customers.metering.support import steady_meter, values


def test_changing_the_day_keeps_the_typed_readings(page, installed):
    meter = steady_meter()
    page.goto("/readings/type/?day=2026-05-31")
    page.get_by_label("M-U1, Active energy taken").fill("2200")
    page.get_by_label("Day read").fill("2026-05-30")
    page.get_by_role("heading", level=1).click()
    page.wait_for_url("**day=2026-05-30*")
    expect(page.get_by_label("M-U1, Active energy taken")).to_have_value("2200")
    assert len(values(meter)) == 2
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Readings saved: 1.").wait_for()
    assert values(meter)["2026-05-30"] == 2200
