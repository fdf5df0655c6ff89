"""HTML to PDF, with the stylesheet and the fonts prepared once in each process."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

from django.conf import settings
from weasyprint import CSS, HTML
from weasyprint.text.ffi import harfbuzz_subset
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from billing.delivery.paper import fonts, shortcuts

STYLESHEET = Path(settings.BASE_DIR) / "static" / "pdf" / "invoice.css"

# Pango's font map cannot serve two threads at once.
_lock = Lock()


class OwnAssets(URLFetcher):
    """Gives our fonts and nothing else: no file and no address can be pulled into an invoice."""

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        scheme, _, face = url.partition(":")
        if scheme != "font" or face not in fonts.FACES:
            raise ValueError(f"Not an asset of the invoice: {url}")
        return URLFetcherResponse(url, fonts.small(face), {"Content-Type": "font/ttf"})


@cache
def _prepared() -> tuple[CSS, FontConfiguration, OwnAssets]:
    # WeasyPrint would take a failing font for a missing one, and store invoices in some other typeface.
    for face in fonts.FACES:
        fonts.small(face)
    configuration, fetcher = FontConfiguration(), OwnAssets()
    stylesheet = CSS(string=STYLESHEET.read_text("utf-8"), font_config=configuration, url_fetcher=fetcher)
    return stylesheet, configuration, fetcher


def to_pdf(html: str) -> bytes:
    # Without HarfBuzz's subsetter, embedding our small fonts whole is the faster way. A letter that they lack
    # brings in a system font, which is too large for that.
    whole = not harfbuzz_subset and set(html) - {"\n"} <= fonts.LETTERS
    with _lock, shortcuts.taken():
        stylesheet, configuration, fetcher = _prepared()
        page = HTML(string=html, url_fetcher=fetcher)
        made: bytes = page.write_pdf(stylesheets=[stylesheet], font_config=configuration, full_fonts=whole)
    return made
