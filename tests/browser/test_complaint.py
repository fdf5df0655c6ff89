from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from billing.invoices.models import Document
from config.tasks import drain
from tests import helpers
from tests.billing.bonuses import support


def test_a_complaint_leads_to_an_emailed_letter_and_a_lower_invoice(page, installed, mailoutbox):
    support.set_price()
    made, twin = support.steady(1), support.steady(2)
    page.goto(made.get_absolute_url())
    page.get_by_role("link", name="New complaint").click()
    page.get_by_label("Kind").select_option("voltage")
    page.get_by_label("Received on").fill("2026-05-22")
    page.get_by_label("What the customer says").fill("Światło <b>migało</b> cały dzień.")
    page.get_by_label("Attachments").set_input_files({"name": "pomiar.txt", "mimeType": "text/plain", "buffer": b"182"})
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name="pomiar.txt")).to_be_visible()

    page.get_by_role("link", name="Dashboard").click()
    page.get_by_role("link", name="by 2026-06-21").click()
    page.get_by_role("link", name="Bonus for voltage deviation").click()
    page.get_by_label("Day of the event").fill("2026-05-20")
    page.get_by_label("Deviation beyond").fill("12")
    page.get_by_label("Hours out of range").fill("3")
    page.get_by_role("button", name="Work it out").click()
    expect(page.get_by_text("0.048 MWh × 500.00 zł/MWh + 15.00 zł/h × 3 h = 69.00 zł")).to_be_visible()

    page.get_by_role("link", name="Write the answer").click()
    page.get_by_label("Decision").select_option("granted")
    page.get_by_label("Date of the letter").fill("2026-05-28")
    page.get_by_role("button", name="Show the letter").click()
    expect(page.get_by_text("bonifikaty w wysokości 69,00 zł")).to_be_visible()
    page.get_by_role("button", name="Issue the letter").click()
    page.get_by_text("is issued, and is on its way").wait_for()
    drain()
    ((name, content, _type),) = mailoutbox[0].attachments
    printed = " ".join(" ".join(each.extract_text() for each in PdfReader(BytesIO(content)).pages).split())
    assert (name, mailoutbox[0].to) == ("P-2026-000001.pdf", ["odbiorca@example.com"])
    assert all(each in printed for each in ("<b>migało</b>", "pkt 3.4.1", "69,00 zł"))

    helpers.bill("2026-05")
    lower, usual = (Document.objects.get(kind="invoice", customer=each.customer) for each in (made, twin))
    assert usual.net - lower.net == 69
    page.get_by_role("link", name="B/").click()
    page.get_by_role("link", name=lower.number).click()
    expect(page.get_by_role("row").filter(has_text="Bonus for voltage deviation")).to_contain_text("-69.00")
