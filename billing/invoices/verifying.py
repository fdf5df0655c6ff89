"""Checks that the issued documents are whole: their numbers, their lines, their totals and their seals."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from billing.invoices import history, numbering, sealing, sheets
from billing.invoices.models import Counter, Document
from billing.rating import vat
from common.numbers import money
from common.text import Text, text


def faults() -> Iterator[Text]:
    for counter in Counter.objects.order_by("series"):
        yield from _numbering(counter)
    for document in Document.objects.order_by("pk").prefetch_related("parts").iterator(500):
        try:
            # A sum that is wrong says more than a broken seal.
            yield from ([] if document.is_letter else list(_amounts(document))) or _seal(document)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            yield text("{number}: its stored lines cannot be read: {cause}", number=document.number, cause=repr(error))


def _seal(document: Document) -> Iterator[Text]:
    if document.seal != sealing.seal(document, document.parts.all()):
        yield text("{number} has been altered since it was issued. Restore it from a backup.", number=document.number)


def _numbering(counter: Counter) -> Iterator[Text]:
    # One query reads the counter with its documents, so that issuing meanwhile cannot look like a fault.
    rows = counter.documents.order_by("sequence").values_list("sequence", "number", "counter__next")
    expected, stop = counter.first, counter.next
    for sequence, number, stop in rows.iterator():
        if not counter.first <= sequence < stop or number != numbering.spelt(counter.series, sequence):
            yield text("{number} does not fit its series, {series}.", number=number, series=counter.series)
        yield from _gap(counter, expected, min(sequence, stop))
        expected = max(expected, sequence + 1)
    yield from _gap(counter, expected, stop)


def _gap(counter: Counter, start: int, stop: int) -> Iterator[Text]:
    first, last = (numbering.spelt(counter.series, sequence) for sequence in (start, stop - 1))
    if stop - start == 1:
        yield text("Invoice {number} is missing.", number=first)
    elif stop > start:
        yield text("Invoices {first} to {last} are missing.", first=first, last=last)


def _amounts(document: Document) -> Iterator[Text]:
    number, all_sheets = document.number, [part.sheet for part in document.parts.all()]
    if not all_sheets and not document.corrects_id:
        yield text("{number} has no lines.", number=number)
        return
    for place, line in enumerate((line for sheet in all_sheets for line in sheet["lines"]), 1):
        quantity, price, net = (Decimal(line[name]) for name in ("quantity", "unit_price", "net"))
        if money(Fraction(quantity) * Fraction(price)) != net:
            yield text(
                "{number}, line {place}: {quantity} × {price} is not {net}.",
                number=number,
                place=place,
                quantity=quantity,
                price=price,
                net=net,
            )
    by_rate = history.change_made_by(document) if document.corrects_id else sheets.totals(all_sheets)
    total = sum(by_rate.values(), vat.Total())
    for name, stored, summed in (
        (text("net"), document.net, total.net),
        (text("VAT"), document.vat, total.vat),
        (text("gross"), document.gross, total.gross),
    ):
        if stored != summed:
            yield text(
                "{number}: {amount} is {stored}, but its lines give {summed}.",
                number=number,
                amount=name,
                stored=stored,
                summed=summed,
            )
    if document.vat_totals != sheets.vat_rows(by_rate):
        yield text("{number}: the totals for each VAT rate differ from its lines.", number=number)
