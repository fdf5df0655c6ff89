"""The seller, the buyer, and a recipient or a unit that is not the buyer."""

import re
from typing import Any, NamedTuple, TypeAlias

from billing.delivery.ksef.fa3.elements import NO, YES, Element, add, exact, fill, loose
from common.text import Refusal, text
from customers import countries

Party: TypeAlias = dict[str, Any]
Fields: TypeAlias = dict[str, str]

_NIP = re.compile(r"[1-9]([0-9][1-9]|[1-9][0-9])[0-9]{7}")
_EU_VAT = re.compile(r"[0-9A-Z+*]{1,12}")
_OWN_BRANCH, _LOCAL_GOVERNMENT_UNIT, _VAT_GROUP_MEMBER = "2", "8", "10"
# Ties the buyer before a correction to the buyer after it.
_BUYER_KEY = "1"


class ThirdParty(NamedTuple):
    party: Party
    # Empty where the schema has no role that fits.
    role: str
    internal_id: str


def write(invoice: Element, parties: dict[str, Any]) -> None:
    seller, buyer, recipient = parties["seller"], parties["buyer"], parties["recipient"]
    element = _party(invoice, "Podmiot1", seller)
    phone = loose(seller["phone"])
    add(element, "DaneKontaktowe", Email=loose(seller["email"]), Telefon=phone if len(phone) <= 16 else None)
    others = third_parties(buyer, recipient)
    roles = {each.role for each in others}
    fill(
        _party(invoice, "Podmiot2", buyer),
        NrKlienta=loose(buyer["code"]),
        IDNabywcy=_BUYER_KEY if changed(parties, "buyer") else None,
        JST=YES if _LOCAL_GOVERNMENT_UNIT in roles else NO,
        GV=YES if _VAT_GROUP_MEMBER in roles else NO,
    )
    for party, role, internal_id in others:
        element = _party(invoice, "Podmiot3", party, internal_id)
        if role:
            fill(element, Rola=role)
        else:
            fill(element, RolaInna=YES, OpisRoli="Odbiorca energii elektrycznej")
        fill(element, NrKlienta=loose(party["code"]))


def third_parties(buyer: Party, recipient: Party | None) -> list[ThirdParty]:
    """The recipient, and the buyer again if it is a unit, since only a third party can have an internal identifier."""
    units = (
        _LOCAL_GOVERNMENT_UNIT if buyer.get("local_government") else _VAT_GROUP_MEMBER if buyer.get("vat_group") else ""
    )
    found = []
    if own_id := _internal_id(buyer, buyer):
        found.append(ThirdParty(buyer, units or _OWN_BRANCH, own_id))
    if not recipient:
        return found
    if units:
        return [*found, ThirdParty(recipient, units, _internal_id(recipient, buyer))]
    if buyer["nip"] and buyer["nip"] in (recipient["nip"], _parent_nip(recipient)):
        return [*found, ThirdParty(recipient, _OWN_BRANCH, _internal_id(recipient, buyer))]
    # The buyer is a stranger to it, such as its seller, so its place within another body does not matter here.
    return [*found, ThirdParty(recipient, "", "")]


def _parent_nip(party: Party) -> str:
    return str(party.get("ksef_internal_id", ""))[:10]


def _internal_id(party: Party, buyer: Party) -> str:
    """One under another's NIP would show the invoice to that other body."""
    nip = _parent_nip(party)
    if nip and nip not in (party["nip"], buyer["nip"]):
        cause = text(
            "Its internal identifier belongs to NIP {nip}, which is not the buyer's. "
            "Make the customer with that NIP the payer, or mend the identifier.",
            nip=nip,
        )
        raise Refusal(text("Customer {customer}: {cause}", customer=party["code"], cause=cause))
    return str(party.get("ksef_internal_id", ""))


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


def _party(parent: Element, name: str, party: Party, internal_id: str = "") -> Element:
    identity, address = details(party)
    if internal_id:
        identity = {"IDWew": internal_id, "Nazwa": identity["Nazwa"]}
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
    if "code" not in party or party.get("local_government") or party.get("vat_group"):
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
