from playwright.sync_api import expect


def test_a_billed_month_shows_its_ranking_and_is_compared_with_an_earlier_system(page, tmp_path):
    page.goto("/runs/?sort=month")
    page.locator("tbody a").nth(1).click()
    first = page.locator("tbody tr").first
    expect(first.locator(".cause")).to_contain_text("%")
    number, _, _, _, net = (each.strip() for each in first.locator("td").all_inner_texts()[:5])

    page.get_by_role("link", name="Parallel run").click()
    page.get_by_role("link", name="Load an earlier system's totals").click()
    (tmp_path / "totals.csv").write_text(f"Umowa;Netto\n{number};{net}\n{number};12.50\nOLD/1;5\n", "utf-8")
    page.set_input_files("[name=file]", tmp_path / "totals.csv")
    page.get_by_role("button", name="Load").click()
    page.get_by_role("link", name="Differing").click()
    expect(page.locator("tr", has_text=number)).to_contain_text("-12.50")
    page.get_by_label("Tolerance").fill("12,50")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_text("Nothing matches.")).to_be_visible()
    page.get_by_role("link", name="Only in the earlier system").click()
    expect(page.locator("tr", has_text="OLD/1")).to_contain_text("not known here")
