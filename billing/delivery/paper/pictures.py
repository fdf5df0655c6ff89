"""The invoice's two pictures, as SVG of few elements: each element costs layout time."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import segno
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from common.display import number

_MONTHS = ("sty", "lut", "mar", "kwi", "maj", "cze", "lip", "sie", "wrz", "paź", "lis", "gru")
_STEP, _BAR, _TALLEST, _BASE = 44, 26, 52, 64


def qr_code(content: str) -> SafeString:
    # The banks' standard asks for level L. A fixed mask saves trying all eight, and any of them scans.
    code = segno.make_qr(content, error="L", boost_error=False, encoding="utf-8", mask=2)
    runs = [
        f"M{run.start()} {y}.5h{len(run[0])}"
        for y, row in enumerate(code.matrix)
        for run in re.finditer(b"\x01+", bytes(row))
    ]
    size = len(code.matrix) + 8
    return format_html(
        '<svg class="qr" viewBox="-4 -4 {0} {0}"><path fill="#fff" d="M-4 -4h{0}v{0}h-{0}z"/>'
        '<path fill="none" stroke="#000" d="{1}"/></svg>',
        size,
        "".join(runs),
    )


def use_chart(history: Sequence[Sequence[Any]], billed_from: str) -> SafeString | None:
    """A bar for each month, the billed ones in amber. A month without data has a dash, which is not a zero."""
    known = [kwh for _, kwh in history if kwh is not None]
    if not known:
        return None
    top = max(*known, 1)
    earlier: list[str] = []
    billed: list[str] = []
    labels = []
    for place, (first_day, kwh) in enumerate(history):
        month, middle = date.fromisoformat(first_day), place * _STEP + _STEP // 2
        height = max(1, _TALLEST * kwh // top) if kwh else 0
        bar = f"M{middle - _BAR // 2} {_BASE}v-{height}h{_BAR}v{height}z"
        (billed if first_day[:7] >= billed_from[:7] else earlier).append(bar)
        labels.append((middle, _BASE - height - 3, "–" if kwh is None else number(kwh)))
        labels.append((middle, _BASE + 10, f"{_MONTHS[month.month - 1]} {month:%y}"))
    return format_html(
        '<svg class="chart" viewBox="0 0 {0} 78" font-family="Invoice" font-size="7.5" text-anchor="middle" '
        'fill="#44546a"><path fill="#14304f" d="{1}"/><path fill="#f2a900" d="{2}"/>'
        '<path fill="#c5ced9" d="M0 {3}h{0}v.5H0z"/>{4}</svg>',
        _STEP * len(history),
        "".join(earlier),
        "".join(billed),
        _BASE,
        format_html_join("", '<text x="{}" y="{}">{}</text>', labels),
    )
