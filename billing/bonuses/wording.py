"""The standard passages of letters. A placeholder is replaced as plain text, and nothing is evaluated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from common.text import Refusal, Text, joined, text

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
PLACEHOLDERS = {
    "odbiorca": text("the customer's name"),
    "umowa": text("the contract number"),
    "ppe": text("the delivery point"),
    "data_reklamacji": text("the day on which the complaint was received"),
    "kwota": text("the sum of the bonuses, in zł"),
}
_ALWAYS = ("odbiorca", "umowa", "ppe")
_ANSWER = (*_ALWAYS, "data_reklamacji")
_AMOUNT = (*_ALWAYS, "kwota")


@dataclass(frozen=True)
class Passage:
    label: Text
    placeholders: tuple[str, ...]
    standard: str


PASSAGES = {
    "greeting": Passage(text("Greeting"), _ALWAYS, "Szanowni Państwo,"),
    "granted": Passage(
        text("A complaint is upheld"),
        _ANSWER,
        "po rozpatrzeniu reklamacji, która wpłynęła do nas {data_reklamacji} r., uznajemy ją za zasadną. "
        "Przepraszamy za powstałe niedogodności.",
    ),
    "partly": Passage(
        text("A complaint is partly upheld"),
        _ANSWER,
        "po rozpatrzeniu reklamacji, która wpłynęła do nas {data_reklamacji} r., uznajemy ją za zasadną w części. "
        "Powody przedstawiamy w uzasadnieniu.",
    ),
    "refused": Passage(
        text("A complaint is not upheld"),
        _ANSWER,
        "po rozpatrzeniu reklamacji, która wpłynęła do nas {data_reklamacji} r., nie znaleźliśmy podstaw do jej "
        "uznania. Powody przedstawiamy w uzasadnieniu.",
    ),
    "bonus": Passage(
        text("A bonus is granted by itself"),
        _AMOUNT,
        "uprzejmie informujemy, że w związku z umową nr {umowa} przysługuje Państwu bonifikata z powodów "
        "opisanych poniżej. Przepraszamy za powstałe niedogodności.",
    ),
    "next_invoice": Passage(
        text("It goes on the next invoice"),
        _AMOUNT,
        "Udzielamy Państwu bonifikaty w wysokości {kwota} zł. Uwzględnimy ją w rozliczeniu za najbliższy okres "
        "rozliczeniowy.",
    ),
    "apart": Passage(
        text("There is no next invoice"),
        _AMOUNT,
        "Udzielamy Państwu bonifikaty w wysokości {kwota} zł. Umowa nr {umowa} została już rozliczona, dlatego "
        "bonifikatę rozliczamy odrębnym dokumentem.",
    ),
    "withdrawn": Passage(
        text("A bonus is withdrawn"),
        _AMOUNT,
        "uprzejmie informujemy, że cofamy bonifikatę w wysokości {kwota} zł, udzieloną pismem wskazanym poniżej. "
        "Nie została ona dotąd ujęta w rozliczeniach. Jeżeli bonifikata przysługuje w innej wysokości, "
        "zawiadomimy o tym odrębnym pismem.",
    ),
    "appeal": Passage(
        text("What a customer who disagrees can do"),
        _ALWAYS,
        "Jeżeli nie zgadzają się Państwo z tym rozstrzygnięciem, prosimy o przedstawienie dodatkowych okoliczności "
        "lub dokumentów, a ponownie zbadamy sprawę. Roszczeń można także dochodzić przed sądem powszechnym.",
    ),
}


def check(name: str, words: str) -> str:
    known = PASSAGES[name].placeholders
    for found in _PLACEHOLDER.finditer(words):
        if found[1] not in known:
            offered = joined(f"{{{each}}}" for each in known)
            raise Refusal(text("{name} is not known here. You can use: {known}.", name=found[0], known=offered))
    if set(_PLACEHOLDER.sub("", words)) & set("{}"):
        raise Refusal(text("A curly bracket does not belong to any placeholder."))
    return words


def fill(name: str, own: Mapping[str, str], values: Mapping[str, str]) -> str:
    """One pass, so that a value which looks like a placeholder stays as it is."""
    words = own.get(name) or PASSAGES[name].standard
    return _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), words)
