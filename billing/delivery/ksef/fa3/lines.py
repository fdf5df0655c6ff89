"""The lines, the totals for each VAT rate, and the order behind an advance."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias

from django.db.models import Q

from billing.delivery.ksef.fa3.elements import YES, Element, add, amount, exact, fill, loose, number
from billing.delivery.ksef.models import EInvoice
from billing.invoices import sheets
from billing.invoices.models import Document
from billing.invoices.sheets import Sheet
from billing.invoices.templatetags.wording import line_name, line_unit, needs_days, unit_name
from billing.rating.vat import Total, by_rate
from common.display import say
from common.text import Refusal, text

Line: TypeAlias = dict[str, Any]

# Each VAT rate's spelling, and the suffix of the fields that sum it.
_RATES = {
    Decimal(23): ("23", "1"),
    Decimal(22): ("22", "1"),
    Decimal(8): ("8", "2"),
    Decimal(7): ("7", "2"),
    Decimal(5): ("5", "3"),
    Decimal(0): ("0 KR", "6_1"),
}


@dataclass(frozen=True)
class Point:
    """One part of the document: its sheet, the sheet that this corrects, and its rows."""

    sheet: Sheet
    before: Sheet | None
    rows: list[dict[str, str]]


def points(document: Document, *, brief: bool) -> list[Point]:
    """A `brief` correction leaves out the lines that stay as they were."""
    found, row = [], partial(_row, signed_quantity=_repeats_negative_quantities(document))
    for part in document.parts.select_related("previous") if document.corrects_id else document.parts.all():
        sheet, before = part.sheet, part.previous.sheet if document.corrects_id and part.previous else None
        old, new = before["lines"] if before else [], sheet["lines"]
        if before and brief:
            old, new = sheets.changed_lines(before, sheet)
        elif before and sheet.get("cancelled"):
            new = [line | {"quantity": "0", "net": "0"} for line in old]
        # A final invoice lists the whole order. Only its totals are less the advances.
        rows = [row(line, before or sheet) | {"StanPrzed": YES} for line in old if "settles" not in line]
        rows += [row(line, sheet) for line in new if "settles" not in line]
        found.append(Point(sheet, before, rows))
    return found


def _repeats_negative_quantities(document: Document) -> bool:
    """Release 0.1.0 put a deduction's minus on its quantity, and a correction must quote such rows as they were."""
    if not document.corrects_id:
        return False
    same = Q(document=document.corrects_id) | Q(document__corrects=document.corrects_id)
    earlier = EInvoice.objects.filter(same, document__lt=document.pk).values_list("xml", flat=True)
    return any(b"<P_8B>-" in bytes(xml) for xml in earlier)


def write(sale: Element, listed: list[Point]) -> None:
    for place, row in enumerate((row for point in listed for row in point.rows), 1):
        add(sale, "FaWiersz", NrWierszaFa=str(place), **row)


def write_totals(sale: Element, document: Document) -> None:
    sums: dict[str, Total] = defaultdict(Total)
    for row in document.vat_totals:
        sums[vat_rate(row["rate"])[1]] += Total(Decimal(row["net"]), Decimal(row["vat"]))
    for suffix, total in sorted(sums.items()):
        fill(sale, **{f"P_13_{suffix}": amount(total.net)})
        if suffix != _RATES[Decimal(0)][1]:
            fill(sale, **{f"P_14_{suffix}": amount(total.vat)})
    fill(sale, P_15=amount(document.gross))


def write_order(sale: Element, order: dict[str, str], *, corrected: bool) -> None:
    """Correcting an advance leaves the order as it was, which is shown by the same row before and after."""
    element = add(sale, "Zamowienie", WartoscZamowienia=amount(order["gross"]))
    for place, before in enumerate((YES, None) if corrected else (None,), 1):
        add(
            element,
            "ZamowienieWiersz",
            NrWierszaZam=str(place),
            P_7Z=order["name"],
            P_8AZ=unit_name("item"),
            P_8BZ="1",
            P_9AZ=amount(order["net"]),
            P_11NettoZ=amount(order["net"]),
            P_11VatZ=amount(order["vat"]),
            P_12Z=vat_rate(order["rate"])[0],
            StanPrzedZ=before,
        )


def vat_rate(rate: str) -> tuple[str, str]:
    if Decimal(rate) not in _RATES:
        raise Refusal(text("An e-invoice has no VAT rate of {rate}%. Check the national figures.", rate=Decimal(rate)))
    return _RATES[Decimal(rate)]


def name(line: Line, sheet: Sheet) -> str:
    """As on the PDF: a line for a part of the period says which."""
    written = line_name(line)
    if needs_days(line, sheet):
        days = (say(date.fromisoformat(day)) for day in dict.fromkeys((line["from"], line["to"])))
        written += f" ({' – '.join(days)})"
    return exact(written, text("The line “{name}”", name=loose(written[:60])), 512)


def _row(line: Line, sheet: Sheet, *, signed_quantity: bool) -> dict[str, str]:
    """A deduction has its minus on the price, because validators take a negative quantity only in a correction."""
    quantity, price, net, rate = (Decimal(line[each]) for each in ("quantity", "unit_price", "net", "vat_rate"))
    if quantity < 0 and not signed_quantity:
        quantity, price = -quantity, -price
    # The total may be a sum of the lines' own VAT only if each line shows it (VAT Act, article 106e(10)).
    own_vat = amount(by_rate([(net, rate)], "line")[rate].vat) if sheet["vat_rounding"] == "line" else ""
    return {
        "P_7": name(line, sheet),
        "P_8A": loose(line_unit(line)),
        "P_8B": number(quantity),
        "P_9A": number(price),
        "P_11": amount(net),
        "P_11Vat": own_vat,
        "P_12": vat_rate(line["vat_rate"])[0],
    }
