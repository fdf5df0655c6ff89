"""One running demonstration, with its broker and worker, for all the tests of this folder.

They may run in any order, so each keeps to records of its own, and none issues the month.
"""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import pytest

from tests.browser.watching import watched_page
from tests.serving import demo, greeting


@dataclass
class Served:
    address: str
    password: str
    folder: Path


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with demo(folder) as process:
        said = greeting(process)
        # A full pipe would stop the server.
        reader = Thread(target=lambda: [print(line, end="") for line in process.stdout], daemon=True)
        reader.start()
        yield Served(re.search(r"http://127\S+", said)[0], re.search(r"Password: (\S+)", said)[1], folder)
        process.terminate()
        reader.join(90)


@pytest.fixture
def visitor(browser, served):
    """Opens a page in a browser of its own, not signed in. Options go to Playwright's `new_context`."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(watched_page(browser, served.address, **options))


@pytest.fixture
def signed_in(visitor, served):
    def sign_in(name="admin", password=None, **options):
        page = visitor(**options)
        page.goto("/login/")
        page.fill("[name=username]", name)
        page.fill("[name=password]", password or served.password)
        page.press("[name=password]", "Enter")
        page.wait_for_url(lambda url: "/login/" not in url)
        return page

    return sign_in


@pytest.fixture
def page(signed_in):
    return signed_in()
