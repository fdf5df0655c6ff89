"""WeasyPrint's styles with less work. It finds out one by one that most of an element's properties are not set."""

import re
from functools import cache
from typing import Any

from weasyprint import CSS
from weasyprint.css import ComputedStyle
from weasyprint.css.properties import INHERITED, INITIAL_NOT_COMPUTED, INITIAL_VALUES
from weasyprint.html import UA
from weasyprint.text.line_break import strut as _strut

_start, _compute = ComputedStyle.__init__, ComputedStyle.__missing__
_SPECIAL = {"page", "position", "float", *(name for name in INITIAL_VALUES if name.startswith("text_decoration_"))}
_INHERITED = INHERITED - _SPECIAL
_INITIAL = {name: INITIAL_VALUES[name] for name in INITIAL_VALUES.keys() - INHERITED - INITIAL_NOT_COMPUTED - _SPECIAL}
# Such as `padding_block_start`, which sets `padding_top`.
_LOGICAL = {name for name in INITIAL_VALUES if re.search("block|inline|start|end", name)}


def start(style: Any, parent: Any, cascaded: dict[str, Any], *more: Any) -> None:
    """A style begins with all that it neither sets nor inherits."""
    _start(style, parent, cascaded, *more)
    if _LOGICAL.isdisjoint(cascaded):
        style.update(_INITIAL)
        for name in cascaded:
            style.pop(name, None)


def compute(style: Any, name: str) -> Any:
    if name in _INHERITED and name not in style.cascaded and style.parent_style is not None:
        value = style[name] = style.parent_style[name]
        return value
    return _compute(style, name)


def strut(style: Any) -> Any:
    """The line's height and baseline, which every box asks for several times."""
    if "strut" not in vars(style):
        style.strut = _strut(style)
    return style.strut


@cache
def defaults() -> CSS:
    """The browser's stylesheet, without the footnotes and list markers that it prepares for every element."""
    return CSS(string=re.sub(r"(?m)^::(footnote|note)-.*", "", UA).replace("\n::marker", "\nli::marker"))
