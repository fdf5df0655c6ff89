"""Quicker ways through WeasyPrint, for the time of one PDF. They change nothing on the page.

They reach into WeasyPrint's insides, so they are taken only with a release that `test_shortcuts.py` has passed on.
"""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import weasyprint

TESTED_WITH = ("70.0",)


@contextmanager
def taken() -> Iterator[None]:
    """For one thread at a time."""
    with ExitStack() as undo:
        for owner, name, quicker in _replacements() if weasyprint.__version__ in TESTED_WITH else ():
            undo.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, quicker)
        # Every box lives until the end, so looking for garbage on the way finds none.
        if gc.isenabled():
            undo.callback(gc.enable)
            gc.disable()
        yield


def _replacements() -> list[tuple[Any, str, Any]]:
    from weasyprint import draw
    from weasyprint.css import ComputedStyle
    from weasyprint.draw import text
    from weasyprint.layout import inline
    from weasyprint.text import line_break

    from billing.delivery.paper import lettering, ruling, styling

    return [
        (weasyprint, "UA_STYLESHEET", styling.defaults()),
        (ComputedStyle, "__init__", styling.start),
        (ComputedStyle, "__missing__", styling.compute),
        (inline, "strut", styling.strut),
        (inline, "split_first_line", lettering.split_first_line),
        (line_break, "split_first_line", lettering.split_first_line),
        (text, "draw_first_line", lettering.draw_first_line),
        (draw, "draw_border", ruling.draw_border),
    ]
