from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

PHONE = {"width": 360, "height": 700}
RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
# One page of each build.
PAGES = (
    "/", "/search/?q=park", "/customers/3/", "/customers/3/edit/", "/contracts/3/", "/points/3/", "/contracts/new/",
    "/imports/new/", "/readings/type/?q=kwiaciarnia", "/runs/", "/invoices/1/", "/complaints/1/", "/accounts/3/",
    "/bank/transfers/?state=waiting", "/reports/", "/operator/",
)  # fmt: skip


def test_pages_meet_the_measurable_rules_of_wcag_aa_and_fit_a_phone(page):
    axe, faults = Axe(), []
    for address in PAGES:
        page.set_viewport_size({"width": 1366, "height": 900})
        assert page.goto(address).ok, address
        broken = axe.run(page, options=RULES).response["violations"]
        faults += [(address, rule["id"], rule["nodes"][0]["html"]) for rule in broken]
        page.set_viewport_size(PHONE)
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            faults.append((address, "wider than a phone"))
    assert faults == []


def test_the_keyboard_skips_the_menu_and_opens_its_sections(page):
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.get_by_text("Meter data", exact=True).focus()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", level=1)).to_have_text("Imports")


def test_a_reading_is_typed_on_a_phone(signed_in):
    page = signed_in(viewport=PHONE, has_touch=True, is_mobile=True)
    page.get_by_role("button", name="Menu").tap()
    page.get_by_text("Meter data", exact=True).tap()
    page.get_by_role("link", name="Readings", exact=True).tap()
    page.get_by_role("link", name="Type readings").tap()
    page.get_by_label("Day read").wait_for()
    page.goto(f"/readings/type/?q=silownia&day={timezone.localdate()}")
    row = page.locator("tr", has=page.locator("input[inputmode=decimal]")).first
    previous = row.locator("td.number").first.inner_text().split("\n")[0]
    row.locator("input[inputmode=decimal]").fill(previous.strip())
    page.keyboard.press("Tab")
    row.get_by_label("It is right").check()
    page.get_by_role("button", name="Save").tap()
    page.get_by_text("Readings saved: 1.").wait_for()
