"""What a document is called, in Polish like the document itself."""

from billing.invoices.models import Document

_NAMES: dict[str, str] = {
    Document.Kind.INVOICE: "Faktura",
    Document.Kind.CORRECTION: "Faktura korygująca",
    Document.Kind.DEBIT_NOTE: "Nota obciążeniowa",
    Document.Kind.CREDIT_NOTE: "Nota uznaniowa",
    Document.Kind.LETTER: "Pismo",
}
# Invoices whose content has one of these.
_SPECIAL = {"advance": "Faktura zaliczkowa", "forecast": "Faktura prognozowa"}


def title(document: Document) -> str:
    marks = document.content if document.kind == Document.Kind.INVOICE else ()
    name = next((name for mark, name in _SPECIAL.items() if mark in marks), _NAMES[document.kind])
    return f"{name} {document.number}"
