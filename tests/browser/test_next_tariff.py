from playwright.sync_api import expect

from config.tasks import drain
from tests import helpers


def test_a_clerk_enters_the_next_tariff_and_bills_with_it(page, installed):
    made = helpers.contract(start="2026-10-01", overrun=False)
    helpers.read(made, {"2026-09-30": 0, "2026-10-31": 1000, "2026-11-30": 1500})
    helpers.bill("2026-10")

    page.get_by_text("Settings", exact=True).click()
    page.get_by_role("link", name="Tariffs").click()
    page.get_by_role("link", name="Copy").click()
    page.get_by_label("Code").fill("elwo-next")
    page.get_by_label("Valid from").fill("2026-11-01")
    page.get_by_role("button", name="Copy").click()
    cell = page.get_by_role("textbox").and_(page.locator("[value='0.2587']")).first
    label = cell.get_attribute("aria-label")
    cell.fill("6,3000")
    page.get_by_role("button", name="Save and review").click()
    expect(page.locator(".review .notice")).to_contain_text("6.3")

    page.get_by_role("link", name="Rate grid").click()
    page.get_by_label(label, exact=True).fill("0,3000")
    page.get_by_role("button", name="Save and review").click()
    page.get_by_role("link", name="What last month's invoices would have been").click()
    # 1000 kWh × (0.3000 − 0.2587)
    expect(page.get_by_role("row", name="FV/2026/000001")).to_contain_text("41.30")
    page.go_back()
    page.get_by_role("button", name="Activate").click()
    page.get_by_text("The tariff is active.").wait_for()

    page.get_by_role("link", name="Dashboard").click()
    page.get_by_role("button", name="Check and draft").click()
    page.get_by_role("progressbar").wait_for()
    drain()
    page.get_by_role("button", name="Issue the invoices").click()
    page.get_by_role("progressbar").wait_for()
    drain()
    page.get_by_role("progressbar").wait_for(state="detached")
    page.get_by_role("link", name="FV/").click()
    page.get_by_text("Variable network charge", exact=True).click()
    expect(page.get_by_text("500 kWh × 0.30 zł = 150.00 zł")).to_be_visible()


def test_a_clerk_enters_a_years_figures_on_one_page_and_mends_a_slip(page, installed):
    page.get_by_role("link", name="National figures missing").click()
    page.goto(f"{page.url}?year=2027")
    oze = page.get_by_label("OZE fee, 2027-01-01: value")
    oze.fill("0,0091")
    page.get_by_label("Source of the figures").fill("Made up")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Per MWh it is 9.1.")
    oze.fill("9,10")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#entered-figures")).to_contain_text("9.10 zł/MWh")


def test_an_uploaded_file_survives_its_question(page, installed):
    page.goto("/admin/tariffs/nationalfigure/")
    page.get_by_role("link", name="Import figures").click()
    content = b'figures = [{ kind = "oze", from = 2027-01-01, to = 2027-12-31, value = 91 }]'
    file = {"name": "f.toml", "mimeType": "text/plain", "buffer": content}
    page.get_by_label("File of figures").set_input_files(file)
    page.get_by_role("button", name="Import").click()
    page.get_by_label("I have checked this").check()
    page.get_by_role("button", name="Import").click()
    page.get_by_text("Figures stored: 1.").wait_for()
