from io import BytesIO

from pypdf import PdfReader

from billing.delivery import pdfs
from tests.helpers import bill, metered


def invoice(**options):
    metered(**options)
    return bill("2026-05").documents.get()


def pages(content):
    """The text of each page, with single plain spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(content)).pages]


def printed(document):
    return " ".join(pages(pdfs.content(document)))
