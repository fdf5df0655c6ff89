"""Takes out of a finished page the links and forms that would only lead to a refusal.

Templates therefore know nothing of roles. This is a courtesy: the middleware refuses the request all the same.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

_PAIRED = {"a", "button", "form", "label", "nav", "select", "table", "textarea"}
_CONTROLS = {"button", "input", "label", "select", "textarea"}
# Links of these classes are nothing but an offer. Any other is part of a text, and stays as plain words.
_OFFERS = {"btn", "list-group-item", "addlink", "offer"}


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    start: int
    opened: int
    end: int
    within: list["_Element"]
    holds: list["_Element"] = field(default_factory=list)


class _Finder(HTMLParser):
    """Notes where elements lie, so that the rest of the page stays as it was written."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.page = page
        self.lines = [0, *(found.end() for found in re.finditer("\n", page))]
        self.found: list[_Element] = []
        self.open: list[_Element] = []
        self.feed(page)

    def place(self) -> int:
        line, column = self.getpos()
        return self.lines[line - 1] + column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _PAIRED or tag == "input":
            start = self.place()
            end = start + len(self.get_starttag_text() or "")
            element = _Element(tag, {name: value or "" for name, value in attrs}, start, end, end, list(self.open))
            for outer in self.open:
                outer.holds.append(element)
            self.found.append(element)
            if tag in _PAIRED:
                self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        if any(each.tag == tag for each in self.open):
            while (element := self.open.pop()).tag != tag:
                pass
            element.end = self.page.index(">", self.place()) + 1


def trimmed(page: str, here: str, refused: Callable[[str, str], bool], *, forms: bool = True) -> str:
    def closed(address: str, method: str) -> bool:
        try:
            target = urlsplit(urljoin(here, address))
        except ValueError:
            return False
        return not (target.scheme or target.netloc) and refused(unquote(target.path), method.upper())

    elements = _Finder(page).found
    edits: list[tuple[int, int, str]] = []
    for each in elements:
        given = each.attributes
        if each.tag == "a" and not given.get("href", "#").startswith("#") and closed(given["href"], "get"):
            offer = _OFFERS & set(given.get("class", "").split()) or any(outer.tag == "nav" for outer in each.within)
            edits.append((each.start, each.end, "") if offer else (each.start, each.opened, "<a>"))
        elif forms and each.tag == "form" and closed(given.get("action", ""), given.get("method", "get")):
            gone = [other for other in elements if "id" in given and other.attributes.get("form") == given["id"]]
            # A table in a form is worth reading without its ticks and buttons.
            readable = any(inner.tag == "table" for inner in each.holds)
            gone += [inner for inner in each.holds if inner.tag in _CONTROLS] if readable else [each]
            edits += [(other.start, other.end, "") for other in gone]
    pieces, done = [], 0
    for start, end, instead in sorted(edits):
        if start >= done:
            pieces += [page[done:start], instead]
            done = end
    return "".join([*pieces, page[done:]])
