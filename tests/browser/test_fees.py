from pathlib import Path

from playwright.sync_api import expect
from pypdf import PdfReader

from billing.fees.models import Fee
from tests import helpers


def test_a_clerk_watches_a_fee_being_worked_out_and_gets_its_invoice(page, installed):
    helpers.contract()
    page.goto("/fees/")
    page.get_by_role("link", name="Ordered services").click()
    page.get_by_label("Day of the visit").fill("2026-06-10")
    page.get_by_label("Contract", exact=False).first.press_sequentially("U1")
    page.get_by_label("5. Przeniesienie licznika").check()
    # 149.15 × 1.23
    expect(page.locator("#total")).to_have_text("183.45 zł")

    expect(page.get_by_label("How many (item 8)")).to_have_count(0)
    page.get_by_label("8. Założenie plomb").check()
    seals = page.get_by_label("How many (item 8)")
    seals.fill("-1")
    expect(page.get_by_role("alert")).to_contain_text("How many (item 8)")
    expect(page.get_by_role("button", name="Issue the invoice")).to_have_count(0)
    seals.fill("3")
    # (149.15 + 41.67 + 2 × 8.74 − 32.92) × 1.23
    expect(page.locator("#total")).to_have_text("215.72 zł")
    expect(page.get_by_text("32.92 zł for shared travel")).to_be_visible()
    expect(seals).to_be_focused()

    page.get_by_role("button", name="Issue the invoice").dblclick()
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    words = PdfReader(Path(download.value.path())).pages[0].extract_text()
    assert "215,72" in words and "Założenie plomb" in words
    assert Fee.objects.count() == 1
