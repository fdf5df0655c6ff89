"""An invoice together with its corrections: what stood invoiced at each step."""

from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Q

from billing.invoices import sheets
from billing.invoices.models import Document, Part
from billing.rating import vat
from customers.models import Contract


def standing(invoices: Iterable[int], *, until: int | None = None) -> dict[int, list[Part]]:
    """By invoice id, the latest part of each of its contracts; `until` is the id of the last document to count."""
    ids = list(invoices)
    parts = Part.objects.filter(document__in=Document.objects.filter(Q(pk__in=ids) | Q(corrects__in=ids)))
    latest: dict[int, dict[int | None, Part]] = {pk: {} for pk in ids}
    for part in parts.select_related("document", "contract__customer", "contract__payer", "contract__point"):
        if until is None or part.document_id <= until:
            latest[part.document.corrects_id or part.document_id][part.contract_id] = part
    return {pk: list(by_contract.values()) for pk, by_contract in latest.items()}


def before_and_after(correction: Document) -> tuple[list[sheets.Sheet], list[sheets.Sheet]]:
    """The whole invoice as it stood before a correction, and after it."""
    invoice = correction.corrects_id
    assert invoice
    before, after = (standing([invoice], until=until)[invoice] for until in (correction.pk - 1, correction.pk))
    return [part.sheet for part in before], [part.sheet for part in after]


def change_made_by(correction: Document) -> dict[Decimal, vat.Total]:
    return sheets.change(*before_and_after(correction))


def latest(invoice: Document) -> Document:
    """The document whose parties stand."""
    return invoice.corrections.order_by("pk").last() or invoice


def is_cancelled(parts: Iterable[Part]) -> bool:
    return all(part.sheet.get("cancelled") for part in parts)


def standing_numbers(contract: Contract) -> list[str]:
    """Those of the contract's invoices that are not corrected to zero."""
    parts = contract.parts.filter(next=None).select_related("document__corrects").order_by("first")
    return [(part.document.corrects or part.document).number for part in parts if not part.sheet.get("cancelled")]


def replacement(invoice: Document) -> Document | None:
    """The invoice issued in place of one that was corrected to zero."""
    return Document.objects.filter(corrects=None, parts__previous__document__corrects=invoice).first()
