"""An issued document as a Polish invoice. It reads only the snapshot."""

from decimal import Decimal
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation

from billing.delivery import bank, naming, notices
from billing.delivery.paper import annex, ksef, letter, pictures, press
from billing.invoices.models import Document, Part
from billing.invoices.sheets import Sheet


def pdf(document: Document) -> bytes:
    return press.to_pdf(letter.html(document) if document.is_letter else html(document))


def numbered_copy(document: Document) -> bytes:
    """The invoice with the KSeF number that it has now, for a buyer whose PDF was made without it."""
    return press.to_pdf(html(document, copy=True))


def html(document: Document, *, copy: bool = False) -> str:
    seller = document.parties["seller"]
    transfer_title = bank.transfer_title([document])
    lacks_ksef_number = bank.lacks_ksef_number(document)
    # The code would fill in a title without the number that the payer must quote.
    transfer = None if lacks_ksef_number else bank.transfer_code(seller, document.to_pay, transfer_title)
    with translation.override("pl"):
        points = [_point(part, document) for part in document.parts.all()]
        context = {
            **document.parties,
            "document": document,
            "title": naming.title(document),
            "amount": abs(document.to_pay),
            "points": points,
            "explained": [point for point in points if point["lines"]],
            "several": len(points) > 1,
            "sale": any(line["charge"] == "energy" for point in points for line in point["lines"]),
            "breaks": [] if document.corrects_id else _breaks(points),
            "saving_energy": notices.saving_energy(document, points),
            "vat_by_line": not document.run_id and any(_has_vat_by_line(point) for point in points),
            "whole_order": _whole_order(document),
            "account": bank.grouped_account(seller["account"]),
            "transfer_title": transfer_title,
            "lacks_ksef_number": lacks_ksef_number,
            "copy": copy,
            "in_words": in_words(abs(document.to_pay)),
            "ksef": ksef.mark(document),
            "qr": pictures.qr_code(transfer) if transfer else None,
        }
        return render_to_string("delivery/invoice.html", context)


def in_words(amount: Decimal) -> str:
    from num2words import num2words  # Slow to import: it loads every language.

    return str(num2words(amount, lang="pl", to="currency", currency="PLN", separator=""))


def _breaks(sheets: list[Sheet]) -> list[dict[str, Any]]:
    """Each wording of the permitted breaks once, with its points. Those that only refer to the contract come last."""
    points: dict[str, list[str]] = {}
    for sheet in sheets:
        if words := notices.permitted_breaks(sheet):
            points.setdefault(words, []).append(sheet["ppe"])
    listed = [{"words": words, "points": own, "figures": words != notices.BY_CONTRACT} for words, own in points.items()]
    return sorted(listed, key=lambda each: not each["figures"])


def _has_vat_by_line(sheet: Sheet) -> bool:
    return sheet["vat_rounding"] == "line" and len(sheet["lines"]) > 1


def _whole_order(document: Document) -> dict[str, Decimal] | None:
    """Of a final invoice: its own amounts together with those of the advances that it deducts."""
    if not document.content.get("settles"):
        return None
    advances = document.content["advances"]
    return {
        name: getattr(document, name) + sum(Decimal(each[name]) for each in advances)
        for name in ("net", "vat", "gross")
    }


def _table(sheet: Sheet) -> dict[str, Any]:
    lines = [line | {"working": annex.explanation(line)} for line in sheet["lines"]]
    return sheet | {"lines": lines, "net": sum((Decimal(line["net"]) for line in lines), Decimal(0))}


def _point(part: Part, document: Document) -> dict[str, Any]:
    sheet = part.sheet
    return _table(sheet) | {
        "before": _table(part.previous.sheet) if document.corrects_id and part.previous else None,
        "own_period": (sheet["from"], sheet["to"]) != (document.first.isoformat(), document.last.isoformat()),
        "has_meters": any("closing" in row for row in sheet["readings"]),
        "chart": pictures.use_chart(sheet["history"], sheet["from"]),
    }
