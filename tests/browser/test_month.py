from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from config.tasks import drain
from customers.metering.models import Reading
from customers.models import Terms
from tests import helpers

READINGS = f"""ppe;licznik;data;rejestr;wskazanie
{helpers.ppe(1)};L1;30.04.2026;active_import;1 000,0
{helpers.ppe(1)};L1;31.05.2026;active_import;1 660,0
{helpers.ppe(2)};L2;31.03.2026;active_import;100
{helpers.ppe(2)};L2;30.04.2026;active_import;400
""".encode("cp1250")


def work(page):
    """The page shows progress until the workers are done, and then moves on by itself."""
    expect(page.get_by_role("progressbar")).to_be_visible()
    drain()


def pdf_text(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    return "".join(each.extract_text() for each in PdfReader(BytesIO(download.value.path().read_bytes())).pages)


def test_a_clerk_closes_a_month_from_the_file_to_the_pdf(page, installed, mailoutbox):
    helpers.contract(1, overrun=False), helpers.contract(2, overrun=False)
    page.goto("/imports/new/")
    page.get_by_label("Files").set_input_files({"name": "maj.csv", "mimeType": "text/csv", "buffer": READINGS})
    page.get_by_role("button", name="Read").click()
    work(page)
    page.get_by_role("button", name="Store").click()
    work(page)
    page.get_by_text("The import is stored").wait_for()

    page.get_by_role("link", name="Dashboard").click()
    expect(page.get_by_label("Month")).to_have_value("2026-05")
    page.get_by_role("button", name="Check and draft").click()
    work(page)
    page.get_by_role("row", name="a reading is missing").get_by_role("link", name="U2").click()
    page.get_by_role("link", name="Estimate").click()
    page.get_by_role("button", name="Accept the estimates").click()
    expect(page.get_by_text("310 kWh").first).to_be_visible()

    page.get_by_role("link", name="Billing run 2026-05").click()
    page.get_by_label("Issue date").fill("2026-06-05")
    page.get_by_role("button", name="Issue the invoices").click()
    work(page)
    page.get_by_role("link", name="FV/2026/000001").click()
    page.get_by_text("Variable network charge", exact=True).click()
    expect(page.get_by_text("660 kWh × 0.2587 zł = 170.74 zł")).to_be_visible()
    assert "374,85" in pdf_text(page)
    assert [mail.attachments[0][0] for mail in mailoutbox] == ["FV-2026-000001.pdf", "FV-2026-000002.pdf"]


def test_a_clerk_mends_a_billed_reading_and_issues_the_correction(page, installed, mailoutbox):
    helpers.metered()
    helpers.bill("2026-05")
    page.goto(Reading.objects.get(value=1660).get_absolute_url())
    page.get_by_role("link", name="Mend").click()
    page.get_by_label("Reading*").fill("1760")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Issued invoices that will need a correction: 1").wait_for()
    page.get_by_label("I have checked this").check()
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Saved.").wait_for()
    drain()
    page.get_by_role("link", name="Dashboard").click()
    page.get_by_role("link", name="Invoices that may need a correction").click()
    page.get_by_role("link", name="FV/2026/000001").click()
    page.get_by_role("button", name="Issue the correction").click()
    printed = pdf_text(page)
    assert all(each in printed for each in ("KOR/", "FV/2026/000001", "170,74", "196,61", "37,18"))
    drain()
    assert mailoutbox[-1].attachments[0][0].startswith("KOR-")


def test_typing_a_route_warns_at_once_and_moves_on_with_enter(page, installed):
    for number in (1, 2):
        helpers.read(helpers.contract(number, overrun=False), {"2026-03-31": 1000, "2026-04-30": 1600})
    page.goto("/readings/type/?day=2026-05-31")
    expect(page.get_by_label("M-U1")).to_be_focused()
    page.keyboard.type("22200\n2210\n")
    expect(page.get_by_text("About 620 kWh is usual.")).to_be_visible()
    expect(page.get_by_role("button", name="Save")).to_be_focused()
    page.get_by_label("M-U1").fill("2220")
    expect(page.get_by_text("About 620 kWh is usual.")).to_be_hidden()
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Readings saved: 2.").wait_for()


def test_the_contract_form_follows_the_power_as_it_is_typed(page, installed):
    made = helpers.contract(fields={"end": "2026-05-31"})
    page.goto(f"/contracts/new/?customer=K1&point={made.point.ppe}")
    page.get_by_label("Contract number").fill("U2")
    page.get_by_label("First day").fill("2026-06-01")
    page.get_by_label("Contracted power, kW").fill("60")
    expect(page.locator("option[value=C11]")).to_have_text("C11 is for up to 40 kW.")
    expect(page.locator("option[value=B21]")).to_be_enabled()
    page.get_by_label("Voltage").select_option("nN")
    expect(page.locator("option[value=B21]")).to_be_disabled()
    page.get_by_label("Tariff group").select_option("C21")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Saved.").wait_for()
    assert Terms.objects.get(contract__number="U2").group == "C21"
