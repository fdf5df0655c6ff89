import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        started = launch(playwright)
        if started is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium was found; `./run test` installs one.")
        yield started
        started.close()


@pytest.fixture
def page(browser, live_server, clerk):
    """A page on which the clerk has signed in. A script error or a server error fails the test."""
    context = browser.new_context(base_url=live_server.url, locale="en-GB", viewport={"width": 1366, "height": 900})
    page, errors = context.new_page(), []
    page.set_default_timeout(30_000)
    page.on("pageerror", lambda error: errors.append(error))
    page.on("response", lambda response: response.status >= 500 and errors.append(response.url))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto("/")
    page.get_by_label("Username").fill("clerk")
    page.get_by_label("Password").fill("clerk's secret")
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()
    yield page
    context.close()
    assert not errors
