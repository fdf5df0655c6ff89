"""The few shapes that the charts are made of. Their look is in attributes, since pages allow no inline style."""

from collections.abc import Iterable
from decimal import Decimal

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

WIDTH = 760
NAVY, RED, PALE, GRID, INK = "#14304f", "#b02a37", "#c3cfdd", "#dde3ea", "#44515e"


def element(tag: str, *children: str, **attributes: object) -> SafeString:
    """Children that are not markup are escaped."""
    pairs = ((name.rstrip("_").replace("_", "-"), value) for name, value in attributes.items())
    inner = format_html_join("", "{}", ((child,) for child in children))
    return format_html("<{0}{1}>{2}</{0}>", tag, format_html_join("", ' {}="{}"', pairs), inner)


def picture(title: str, height: int, shapes: Iterable[str]) -> SafeString:
    look = {"class": "chart", "viewBox": f"0 0 {WIDTH} {height}", "role": "img", "font-size": 12, "fill": INK}
    return element("svg", element("title", title), *shapes, **look)


def box(x: int, y: int, width: int, height: int, fill: str, hint: str = "", **look: object) -> SafeString:
    hints = [element("title", hint)] if hint else []
    return element("rect", *hints, x=x, y=y, width=width, height=height, fill=fill, **look)


def label(x: int, y: int, words: str, anchor: str = "middle", **look: object) -> SafeString:
    return element("text", words, x=x, y=y, text_anchor=anchor, **look)


def rule(path: str, stroke: str = GRID, **look: object) -> SafeString:
    return element("path", d=path, stroke=stroke, fill="none", **look)


def limit(path: str) -> SafeString:
    return rule(path, NAVY, stroke_width=2, stroke_dasharray="6 3")


def ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Round values that enclose a range, at most seven of them."""
    steps = (Decimal(base).scaleb(exponent) for exponent in range(-3, 20) for base in (1, 2, 5))
    step = next(step for step in steps if high - low <= 4 * step)
    return [step * n for n in range(int(low // step), int(high // step) + 2)]
