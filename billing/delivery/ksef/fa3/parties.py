"""The seller, the buyer, and a recipient who is not the buyer."""

import re
from typing import Any, TypeAlias

from billing.delivery.ksef.fa3.elements import NO, YES, Element, add, exact, fill, loose
from common.text import Refusal, text
from customers import countries

Party: TypeAlias = dict[str, Any]
Fields: TypeAlias = dict[str, str]

_NIP = re.compile(r"[1-9]([0-9][1-9]|[1-9][0-9])[0-9]{7}")
_EU_VAT = re.compile(r"[0-9A-Z+*]{1,12}")
_OWN_BRANCH, _LOCAL_GOVERNMENT_UNIT = "2", "8"
# Ties the buyer before a correction to the buyer after it.
_BUYER_KEY = "1"


def write(invoice: Element, parties: dict[str, Any]) -> None:
    seller, buyer, recipient = parties["seller"], parties["buyer"], parties["recipient"]
    element = _party(invoice, "Podmiot1", seller)
    phone = loose(seller["phone"])
    add(element, "DaneKontaktowe", Email=loose(seller["email"]), Telefon=phone if len(phone) <= 16 else None)
    for_unit = recipient and buyer.get("local_government")
    fill(
        _party(invoice, "Podmiot2", buyer),
        NrKlienta=loose(buyer["code"]),
        IDNabywcy=_BUYER_KEY if changed(parties, "buyer") else None,
        JST=YES if for_unit else NO,
        GV=NO,
    )
    if recipient:
        element = _party(invoice, "Podmiot3", recipient)
        if for_unit:
            fill(element, Rola=_LOCAL_GOVERNMENT_UNIT)
        elif buyer["nip"] and buyer["nip"] == recipient["nip"]:
            fill(element, Rola=_OWN_BRANCH)
        else:
            fill(element, RolaInna=YES, OpisRoli="Odbiorca energii elektrycznej")
        fill(element, NrKlienta=loose(recipient["code"]))


def write_buyer_before(sale: Element, parties: dict[str, Any]) -> None:
    if changed(parties, "buyer"):
        fill(_party(sale, "Podmiot2K", parties["buyer_before"]), IDNabywcy=_BUYER_KEY)


def changed(parties: dict[str, Any], role: str) -> bool:
    before = parties.get(f"{role}_before")
    return before is not None and details(before) != details(parties[role])


def details(party: Party) -> tuple[Fields, Fields]:
    """Who it is, and its address. A refusal names the `customer` or the `operator` among its values."""
    try:
        return _identifier(party) | {"Nazwa": exact(party["name"], text("The name"), 512)}, _address(party)
    except Refusal as refusal:
        cause = refusal.reasons[0]
        if "code" in party:
            raise Refusal(text("Customer {customer}: {cause}", customer=party["code"], cause=cause)) from None
        raise Refusal(text("Operator {operator}: {cause}", operator=loose(party["name"]), cause=cause)) from None


def _party(parent: Element, name: str, party: Party) -> Element:
    identity, address = details(party)
    element = add(parent, name)
    add(element, "DaneIdentyfikacyjne", **identity)
    add(element, "Adres", **address)
    return element


def _identifier(party: Party) -> Fields:
    nip, tax_id, country = party["nip"], party.get("foreign_tax_id"), party.get("country", countries.HOME)
    if nip:
        if not _NIP.fullmatch(nip):
            raise Refusal(text("“{value}” is not a NIP that an e-invoice can hold.", value=loose(nip)))
        return {"NIP": nip}
    if "code" not in party or party.get("local_government"):
        raise Refusal(text("{what} is empty, and an e-invoice needs it.", what="NIP"))
    if not tax_id:
        return {"BrakID": YES}
    if country == countries.HOME:
        raise Refusal(text("A foreign tax number needs a country other than Poland."))
    if not countries.is_eu_vat(country, tax_id):
        return {"KodKraju": country, "NrID": exact(tax_id, text("The tax number"), 50)}
    if not _EU_VAT.fullmatch(tax_id[2:]):
        raise Refusal(text("“{value}” is not a valid EU VAT number.", value=loose(tax_id)))
    return {"KodUE": tax_id[:2], "NrVatUE": tax_id[2:]}


def _address(party: Party) -> Fields:
    country, what = party.get("country", countries.HOME), text("The address")
    if country != countries.HOME and country not in countries.names():
        raise Refusal(text("“{value}” is not a country's two-letter code, such as DE.", value=loose(country)))
    street = exact(party["street"], what, 512, needed=False)
    town = exact(f"{party['postal_code']} {party['city']}", what, 512, needed=not street)
    return {"KodKraju": country, "AdresL1": street or town, "AdresL2": town if street else ""}
