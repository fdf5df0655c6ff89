import csv
import re

from playwright.sync_api import expect


def test_a_name_without_its_accents_leads_to_the_customers_timeline(page):
    page.keyboard.press("/")
    page.keyboard.type("chlodnie szron\n")
    page.get_by_role("link", name="Chłodnie Bajkowy Szron").first.click()
    timeline = page.locator("#timeline")
    for event in ("Invoice FV/", "Meter ", "Payment"):
        expect(timeline.get_by_role("listitem").filter(has_text=event).first).to_be_visible()
    timeline.get_by_role("link", name="Documents").click()
    expect(timeline.get_by_role("listitem").filter(has_text="Meter ")).to_have_count(0)
    number = timeline.get_by_role("link", name="Invoice FV/").first.inner_text().split()[-1]

    page.get_by_role("searchbox", name="Search everything").fill(number.replace("/", " ").lower())
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text(number)


def test_a_list_keeps_its_filter_and_order_in_the_address_and_in_its_export(page):
    page.goto("/contracts/")
    page.get_by_role("main").get_by_label("Search").fill("zarzad parku")
    page.get_by_role("button", name="Show").click()
    for _ in range(2):
        page.get_by_role("link", name="Contract number").click()
    page.goto(page.url)
    shown = page.locator("tbody td:first-child").all_inner_texts()
    assert len(shown) == 3 and shown == sorted(shown, reverse=True)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert [row[0] for row in rows[1:]] == shown


def test_each_item_of_the_dashboard_opens_its_work(page):
    items = page.get_by_role("region", name="To do").get_by_role("link")
    for wanted in ("Customers in arrears", "Transfers to assign", "complaint"):
        expect(items.filter(has_text=wanted).first).to_be_visible()
    for address in [item.get_attribute("href") for item in items.all()]:
        assert page.request.get(address).ok, address
    count = int(items.filter(has_text="Customers in arrears").locator(".badge").inner_text())
    items.filter(has_text="Customers in arrears").click()
    expect(page.locator("tbody tr")).to_have_count(count)


def test_the_browser_chooses_the_language_until_the_user_does(signed_in):
    page = signed_in(locale="pl-PL")
    page.get_by_role("link", name="Faktury", exact=True).click()
    expect(page.locator("tbody tr").first).to_contain_text(re.compile(r"\d\d\.\d\d\.20\d\d.*\d,\d\d"))
    page.get_by_role("button", name="English").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Invoices")
    expect(page.locator("tbody tr").first).to_contain_text(re.compile(r"20\d\d-\d\d-\d\d.*\d\.\d\d"))
    page.goto("/admin/tariffs/tariff/")
    expect(page.locator("html")).to_have_attribute("lang", "en")
