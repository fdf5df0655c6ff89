"""Details that name themselves, as in PKO BP's “Nazwa nadawcy: …”. Their places change from row to row."""

import re
from collections.abc import Sequence

from common.folding import key

_PARTY = r"(?:nadawcy|odbiorcy|kontrahenta|zleceniodawcy|beneficjenta|p[łl]atnika)"
_OF_PARTIES = (
    rf"(?:(?:numer|nr\.?) )?(?:rachunek|rachunku|konto|konta|nazwa(?: i adres)?|dane|adres|bank) {_PARTY}"
    r"|(?:nr|dane adr\.) rach\. przeciwst\.|nadawca|odbiorca|kontrahent|tytu[łl](?:em| przelewu| operacji)?"
    r"|rachunek wirtualny|swrk"
)
_OTHERS = (
    r"numer faktury(?: vat)?(?: lub okres p[łl]atno[śs]ci zbiorczej)?|kwota (?:podatku )?vat|lokalizacja"
    r"|referencje w[łl]asne(?: zleceniodawcy)?|numer (?:referencyjny|telefonu|karty)|symbol formularza|operacja"
    r"|identyfikator (?:odbiorcy|transakcji|operacji|dostawcy)|nazwa i nr identyfikatora|okres p[łl]atno[śs]ci"
    r"|data (?:i czas|wykonania) operacji|data przetworzenia|oryginalna kwota operacji|dodatkowy opis"
)
_KNOWN = re.compile(rf"(?<!\w)({_OF_PARTIES}|{_OTHERS}) ?: ?", re.IGNORECASE)
_AFTER_TITLE = re.compile(rf"(?<!\w)({_OTHERS}|swrk) ?: ?", re.IGNORECASE)
_ANY = re.compile(r"([^\W\d_][^\d:]{2,60}): ?")
_ACCOUNT_FIRST = re.compile(r"'?((?:PL ?)?[0-9]{2}(?: ?[0-9]{4}){6})(?![0-9])[ ,;|]*")
_UNBOOKED = re.compile(
    r"blokad[ay](srodkow|kart[a-z]*)?|wrozliczeniu|autoryzacja|wtrakcierealizacji|pending|declined|reverted"
    r"|(transakcja|operacja)?(oczekujac|niezaksiegowan|nierozliczon|odrzucon|zablokowan)[aey]"
)
_SENDER, _RECEIVER = ("nadawc", "zleceniodawc", "platnik"), ("odbiorc", "beneficjent")


def is_known(cell: str) -> bool:
    return bool(_KNOWN.match(cell))


def is_labelled(cell: str) -> bool:
    return bool(_ANY.match(cell))


def says_unbooked(*written: str) -> bool:
    """Whether one of these cells is just the word for a card hold, or for what is pending or was declined."""
    return any(len(each) < 40 and _UNBOOKED.fullmatch(key(each)) for each in written if each)


def account_and_name(cell: str) -> tuple[str, str]:
    """Some banks put the account before the name, in one cell."""
    found = _ACCOUNT_FIRST.match(cell)
    return (found[1], cell[found.end() :]) if found else ("", cell)


def read(written: Sequence[str], *, paid_in: bool) -> dict[str, str]:
    """Fields of a `Line`, from a cell for each detail or from one cell for all."""
    filled = [each for each in written if each]
    found: dict[str, str] = {}
    for label, value in _split(filled[0]) if len(filled) == 1 else map(_parted, filled):
        # The first wins, since a payer can type a label into the title.
        found.setdefault(_meaning(key(label), paid_in=paid_in), value.strip(" |;"))
    title = " ".join(filter(None, (found.get("invoice"), found.get("title")))) or found.get("unlabelled", "")
    return {
        "title": title or found.get("place", ""),
        # A reversal may keep the parties of what it reverses, and then names only one side.
        "name": found.get("name") or ("" if "other_account" in found else found.get("our name", "")),
        "other_account": found.get("other_account") or ("" if paid_in else found.get("our other_account", "")),
        "collection": found.get("collection") or (found.get("our other_account", "") if paid_in else ""),
    }


def _parted(cell: str) -> tuple[str, str]:
    found = _KNOWN.match(cell) or _ANY.match(cell)
    return (found[1], cell[found.end() :]) if found else ("", cell)


def _split(cell: str) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    label, start = "", 0
    parties_first = is_known(cell) and not key(cell[:10]).startswith("tytul")
    while found := (_AFTER_TITLE if parties_first and key(label).startswith("tytul") else _KNOWN).search(cell, start):
        pairs.append((label, cell[start : found.start()]))
        label, start = found[1], found.end()
    return [each for each in (*pairs, (label, cell[start:])) if each[1].strip()]


def _meaning(label: str, *, paid_in: bool) -> str:
    for starts, meaning in (
        (("tytul",), "title"),
        (("numerfaktury",), "invoice"),
        (("lokalizacja",), "place"),
        (("swrk", "rachunekwirtualny"), "collection"),
        (("adres", "bank", "identyfikator", "referencje", "nazwainr"), "unread"),
    ):
        if label.startswith(starts):
            return meaning
    if not label:
        return "unlabelled"
    theirs, us = (_SENDER, _RECEIVER) if paid_in else (_RECEIVER, _SENDER)
    kind = "other_account" if re.match("(numer|nr)?(rach|kont[oa])", label) else "name"
    if any(each in label for each in (*theirs, "kontrahent", "przeciwst")):
        return kind
    return f"our {kind}" if any(each in label for each in us) else "unread"
