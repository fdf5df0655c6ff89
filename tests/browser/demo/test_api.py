from playwright.sync_api import expect


def test_a_token_made_on_the_screen_works_in_the_api_pages_until_it_is_revoked(page, visitor):
    page.goto("/tokens/")
    page.get_by_role("link", name="New token").click()
    page.fill("main [name=name]", "Księgowość")
    page.get_by_role("button", name="Create the token").click()
    secret = page.locator("#secret").inner_text()
    page.get_by_role("link", name="I have copied it").click()
    row = page.get_by_role("row", name="Księgowość")
    expect(row).to_contain_text("never")

    with page.expect_response("**/api/v1/docs") as docs:
        page.get_by_role("link", name="Description of the API").click()
    assert "unsafe-inline" not in docs.value.headers["content-security-policy"]
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".auth-container input").fill(secret)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".btn-done").click()
    route = page.locator("#operations-Customers-get_customers")
    route.locator(".opblock-summary-control").click()
    route.get_by_role("button", name="Try it out").click()
    route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table")).to_contain_text('"customer_id": "K0001"')

    program, headers = visitor().request, {"Authorization": f"Bearer {secret}"}
    [invoice] = program.get("/api/v1/invoices?limit=1", headers=headers).json()["items"]
    assert program.get(f"/api/v1/invoices/{invoice['id']}/pdf", headers=headers).body().startswith(b"%PDF")
    assert program.post("/api/v1/readings", headers=headers, data={"items": []}).status == 403

    page.goto("/tokens/")
    expect(row).not_to_contain_text("never")
    row.get_by_role("button", name="Revoke").click()
    page.get_by_text("The token is revoked.").wait_for()
    assert program.get("/api/v1/customers", headers=headers).status == 401
