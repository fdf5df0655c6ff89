from playwright.sync_api import expect


def test_a_clerk_finds_what_the_foundry_could_save_and_gets_its_pdf(page):
    page.goto("/contracts/?q=Odlewnia")
    page.locator("main tbody a[href^='/contracts/']").first.click()
    page.get_by_role("link", name="Advice on costs").click()

    summary = page.locator("#summary")
    expect(summary).to_contain_text("Raise the contracted power from 900 to")
    expect(summary).to_contain_text("Compensate inductive reactive energy")
    expect(summary).to_contain_text("do not always add up")
    expect(page.get_by_role("img", name="Cost against contracted power")).to_be_visible()

    pdf = page.request.get(page.get_by_role("link", name="PDF for the customer").get_attribute("href"))
    assert pdf.body().startswith(b"%PDF")
