"""What a document is called, in Polish like the document itself."""

from billing.invoices.models import Document

_NAMES: dict[str, str] = {
    Document.Kind.INVOICE: "Faktura",
    Document.Kind.CORRECTION: "Faktura korygująca",
    Document.Kind.DEBIT_NOTE: "Nota obciążeniowa",
    Document.Kind.CREDIT_NOTE: "Nota uznaniowa",
    Document.Kind.LETTER: "Pismo",
}


def title(document: Document) -> str:
    is_advance = document.kind == Document.Kind.INVOICE and "advance" in document.content
    return f"{'Faktura zaliczkowa' if is_advance else _NAMES[document.kind]} {document.number}"
