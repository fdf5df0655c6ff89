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


def is_interest_note(document: Document) -> bool:
    return document.kind == Document.Kind.DEBIT_NOTE and "interest" in document.content


def title(document: Document) -> str:
    marks = document.content if document.kind == Document.Kind.INVOICE else ()
    name = next((name for mark, name in _SPECIAL.items() if mark in marks), _NAMES[document.kind])
    if is_interest_note(document):
        name = "Nota odsetkowa"
    return f"{name} {document.number}"
