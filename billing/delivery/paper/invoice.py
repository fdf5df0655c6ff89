from django.utils.html import escape
from weasyprint import HTML

from billing.invoices.models import Document


def pdf(document: Document) -> bytes:
    return HTML(string=f"<h1>Faktura {escape(document.number)}</h1>").write_pdf()
