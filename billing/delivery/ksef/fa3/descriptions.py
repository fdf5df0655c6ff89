"""What the tariffs want on an invoice and FA(3) has no field for: delivery points, readings and the like."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from textwrap import wrap
from typing import Any

from billing.delivery import notices
from billing.delivery.ksef.fa3 import parties
from billing.delivery.ksef.fa3.elements import Element, add, loose
from billing.delivery.ksef.fa3.lines import Point
from billing.invoices.models import Document
from billing.invoices.templatetags.wording import method_name, reading_name
from common.display import say

_LONGEST = 256


def write(sale: Element, document: Document, points: list[Point], *, brief: bool) -> None:
    """A long text runs on under the same key. With several points, each one's entries name its first line."""
    for key, value in _of_document(document):
        _entry(sale, key, value)
    _entry(sale, "Oszczędzanie energii", notices.saving_energy(document, [point.sheet for point in points]))
    first = 1
    for point in points:
        row = str(first) if len(points) > 1 and point.rows else None
        if point.sheet["ppe"]:
            _entry(sale, "PPE", point.sheet["ppe"], row)
        if row:
            _entry(sale, "Pozycje faktury", f"{first}–{first + len(point.rows) - 1}", row)
        for key, value in () if brief else _of_point(point, document):
            _entry(sale, key, value, row)
        first += len(point.rows)


def _entry(sale: Element, key: str, value: str, row: str | None = None) -> None:
    value = loose(value)
    for piece in [value] if 0 < len(value) <= _LONGEST else wrap(value, _LONGEST, break_on_hyphens=False):
        add(sale, "DodatkowyOpis", NrWiersza=row, Klucz=loose(key)[:_LONGEST], Wartosc=piece)


def _of_document(document: Document) -> Iterator[tuple[str, str]]:
    yield "Dotyczy", document.content.get("subject", "")
    if parties.changed(document.parties, "recipient"):
        identity, address = parties.details(document.parties["recipient_before"])
        written = (identity["Nazwa"], address["AdresL1"], address["AdresL2"], address["KodKraju"], identity.get("NIP"))
        yield "Odbiorca przed korektą", ", ".join(filter(None, written))
    for each in document.content.get("advances", ()):
        net, vat, gross = (say(Decimal(each[name])) for name in ("net", "vat", "gross"))
        yield (
            f"Faktura zaliczkowa {each['number']} z dnia {_day(each['day'])}",
            f"netto {net} zł, VAT {each['rate']}% {vat} zł, brutto {gross} zł",
        )


def _of_point(point: Point, document: Document) -> Iterator[tuple[str, str]]:
    sheet = point.sheet
    yield "Adres punktu poboru", sheet["address"]
    yield "Umowa", sheet["contract"]
    if not sheet["terms"]:
        return
    if (sheet["from"], sheet["to"]) != (document.first.isoformat(), document.last.isoformat()):
        yield "Okres rozliczeniowy", f"{_day(sheet['from'])} – {_day(sheet['to'])}"
    for each in sheet["terms"]:
        yield "Warunki umowy", say(each)
    energy = "Zakupiona energia" if "purchase" in sheet else "Zużycie"
    if point.before:
        yield f"{energy} przed korektą", f"{say(point.before['kwh'])} kWh"
    yield energy, f"{say(sheet['kwh'])} kWh"
    for row in sheet["readings"]:
        yield f"Odczyt: {reading_name(row)}", _reading(row)
    for each in sheet["notes"]:
        yield "Uwagi", say(each)
    if not document.corrects_id:
        yield "Dopuszczalny czas przerw w dostarczaniu energii", notices.permitted_breaks(sheet)


def _reading(row: dict[str, Any]) -> str:
    said = []
    if row.get("meter"):
        said.append(f"licznik {row['meter']}")
        for end, label in (("opening", "wskazanie poprzednie"), ("closing", "wskazanie bieżące")):
            if row.get(end) not in (None, ""):
                day = f" ({_day(row[f'{end}_on'])})" if row.get(f"{end}_on") else ""
                said.append(f"{label} {say(Decimal(row[end]))}{day}")
        if row.get("multiplier"):
            said.append(f"mnożna {say(Decimal(row['multiplier']))}")
    said += [f"ilość {say(Decimal(row['use']))} {row['unit']}", f"sposób odczytu: {method_name(row.get('method', ''))}"]
    return "; ".join(said)


def _day(written: str) -> str:
    return say(date.fromisoformat(written))
