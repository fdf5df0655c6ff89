"""Elements, and values as FA(3) spells them."""

import re
from decimal import Decimal
from typing import TypeAlias

from lxml import etree

from common.text import Refusal, Text, text

Element: TypeAlias = etree._Element

NAMESPACE = "http://crd.gov.pl/wzor/2025/06/25/13775/"
YES, NO = "1", "2"
# What XML forbids, and what it discourages, which KSeF rejects too.
_FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufdd0-\ufdef"
    + "".join(chr(plane << 16 | last) for plane in range(17) for last in (0xFFFE, 0xFFFF))
    + "]"
)


def root() -> Element:
    return etree.Element(f"{{{NAMESPACE}}}Faktura", nsmap={None: NAMESPACE})


def add(parent: Element, name: str, /, **children: str | None) -> Element:
    element = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
    fill(element, **children)
    return element


def fill(parent: Element, /, **children: str | None) -> None:
    """Appends an element for each value that is not empty, in the order given."""
    for name, value in children.items():
        if value:
            etree.SubElement(parent, f"{{{NAMESPACE}}}{name}").text = value


def amount(value: Decimal | str) -> str:
    return f"{Decimal(value) or Decimal(0):.2f}"


def number(value: Decimal | str) -> str:
    """With the decimals that it is printed with, and neither an exponent nor a negative zero."""
    return f"{Decimal(value) or abs(Decimal(value)):f}"


def exact(written: str, what: Text, most: int, *, needed: bool = True) -> str:
    """Text that the law requires. It is refused rather than cut or altered."""
    if found := _FORBIDDEN.search(written):
        reason = text(
            "{what} contains an invisible character ({character}) that an e-invoice cannot hold. Type it again.",
            what=what,
            character=f"U+{ord(found[0]):04X}",
        )
        raise Refusal(reason)
    value = " ".join(written.split())
    if needed and not value:
        raise Refusal(text("{what} is empty, and an e-invoice needs it.", what=what))
    if len(value) > most:
        raise Refusal(text("{what} is longer than the {most} characters of an e-invoice.", what=what, most=most))
    return value


def loose(written: str) -> str:
    """Text that only explains, on one line and without invisible characters."""
    return " ".join(_FORBIDDEN.sub(" ", written).split())
