"""What the readers of XML share. Paths name elements in any namespace."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from lxml import etree

from billing.payments.bank.readers.lines import at_row
from common.text import Refusal, Text, text

T = TypeVar("T")


def parsed(content: str) -> Any:
    if "<!DOCTYPE" in content:
        raise Refusal(text("An XML statement may not have a DOCTYPE."))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        # The text is decoded already, whatever its declaration says.
        return etree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", content), parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise Refusal(text("The XML is damaged: {cause}", cause=str(error)[:200])) from None


def every(node: Any, *paths: str) -> list[Any]:
    return [found for path in paths for found in node.iterfind("/".join(f"{{*}}{name}" for name in path.split("/")))]


def first(node: Any, *paths: str) -> str:
    """The first text that is not empty."""
    return next((written for each in every(node, *paths) if (written := (each.text or "").strip())), "")


def value(node: Any, read: Callable[[str], T], *paths: str) -> T:
    try:
        return read(first(node, *paths))
    except Refusal as refusal:
        raise at(node, refusal.reasons[0]) from None


def at(node: Any, cause: Text) -> Refusal:
    return at_row(node.sourceline, cause)
