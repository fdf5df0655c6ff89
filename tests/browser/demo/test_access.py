from base64 import b32decode

from django_otp.oath import totp
from playwright.sync_api import expect

PASSWORD = "a long made-up secret"


def add_user(page, name, role):
    page.goto("/users/")
    page.get_by_role("link", name="New user").click()
    page.get_by_label("User name").fill(name)
    page.fill("[name=secret]", PASSWORD)
    page.get_by_label(role).check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()


def test_a_viewer_reads_is_offered_no_change_and_signs_in_with_a_second_factor(page, signed_in, visitor):
    add_user(page, "auditor", "Viewer")
    viewer = signed_in("auditor", PASSWORD)
    viewer.goto("/customers/1/")
    expect(viewer.get_by_role("link", name="History of changes").last).to_be_visible()
    expect(viewer.locator("a[href$='/edit/'], a[href='/users/'], main form[method=post]")).to_have_count(0)
    assert viewer.goto("/customers/1/edit/").status == 403
    expect(viewer.locator("main")).to_contain_text("The role needed: Clerk")
    viewer.goto("/admin/tariffs/tariff/1/grid/")
    expect(viewer.locator(".rate-grid input[type=text]").first).to_be_disabled()

    viewer.get_by_role("link", name="auditor").click()
    viewer.get_by_role("link", name="Turn on").click()
    viewer.get_by_label("Your password").fill(PASSWORD)
    viewer.get_by_label("Code from the app").fill(f"{totp(b32decode(viewer.inner_text('#key').replace(' ', ''))):06}")
    viewer.get_by_role("button", name="Turn on").click()
    code = viewer.locator("#codes li").first.inner_text()

    again = visitor()
    again.goto("/customers/")
    again.fill("[name=username]", "auditor")
    again.fill("[name=password]", PASSWORD)
    again.get_by_role("button", name="Sign in").click()
    again.get_by_label("Code").fill(code)
    again.get_by_role("button", name="Sign in").click()
    expect(again.get_by_role("heading", name="Customers")).to_be_visible()


def test_the_second_of_two_editors_is_stopped_and_the_history_has_the_first(page, signed_in):
    add_user(page, "colleague", "Clerk")
    page.goto("/customers/new/")
    typed = {"name": "Wspólna Edycja", "code": "EDYCJA", "street": "ul. Testowa 1", "postal_code": "00-001"}
    for name, value in (typed | {"city": "Przykładowo"}).items():
        page.fill(f"main [name={name}]", value)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Wspólna Edycja")).to_be_visible()
    address, colleague = page.url, signed_in("colleague", PASSWORD)
    for each, city in ((page, "Pierwsze"), (colleague, "Drugie")):
        each.goto(f"{address}edit/")
        each.fill("[name=city]", city)
    colleague.get_by_label("Reason for the change").fill("The customer has moved")
    colleague.get_by_role("button", name="Save").click()
    colleague.wait_for_url(address)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Someone has changed this")

    page.goto(address)
    page.locator("main").get_by_role("link", name="History of changes").click()
    latest = page.locator("tbody tr").first
    for words in ("colleague", "Przykładowo → Drugie", "The customer has moved"):
        expect(latest).to_contain_text(words)
