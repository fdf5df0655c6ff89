"""What a document is called, in Polish like the document itself."""

from billing.invoices.models import Document


def title(document: Document) -> str:
    return f"Faktura korygująca {document.number}" if document.corrects_id else f"Faktura {document.number}"
