"""Finds a Chromium that starts. `./run test` runs this file to learn whether it must install one."""

import shutil
import sys

from playwright.sync_api import Error, sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def launch(playwright):
    """The system's browser, else Playwright's own, else None."""
    on_path = filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser")))
    for path in (*on_path, None):
        try:
            return playwright.chromium.launch(executable_path=path, args=FLAGS)
        except Error:
            continue
    return None


if __name__ == "__main__":
    with sync_playwright() as session:
        sys.exit(launch(session) is None)
