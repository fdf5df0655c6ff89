import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.watching import watched_page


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
    """A page on which the clerk has signed in."""
    with watched_page(browser, live_server.url) as page:
        page.goto("/")
        page.get_by_label("Username").fill("clerk")
        page.get_by_label("Password").fill("clerk's secret")
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("button", name="Sign out").wait_for()
        yield page
