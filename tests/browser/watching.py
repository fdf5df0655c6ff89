from contextlib import contextmanager


@contextmanager
def watched_page(browser, address, **options):
    """A script error, a server error or a breach of the content security policy fails the test."""
    context = browser.new_context(
        **{"base_url": address, "locale": "en-GB", "viewport": {"width": 1366, "height": 900}} | options
    )
    page, errors = context.new_page(), []
    page.set_default_timeout(30_000)
    page.on("pageerror", lambda error: errors.append(error))
    page.on("response", lambda response: response.status >= 500 and errors.append(response.url))
    page.on("console", lambda said: "Content Security Policy" in said.text and errors.append((page.url, said.text)))
    page.on("dialog", lambda dialog: dialog.accept())
    yield page
    context.close()
    assert not errors
