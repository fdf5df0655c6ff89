"""Numbers, dates and messages in the reader's language."""

import html
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.functional import lazy
from django.utils.html import strip_tags
from django.utils.translation import get_language, gettext

from common.text import Text, Value

_POLISH = str.maketrans({",": "\N{NO-BREAK SPACE}", ".": ","})
_ENGLISH = str.maketrans({",": "\N{NO-BREAK SPACE}"})


def is_polish() -> bool:
    return (get_language() or "").startswith("pl")


def number(value: Decimal | int | str) -> str:
    """Every digit that the value has. Thousands are spaced from five digits up."""
    exact = Decimal(value)
    written = f"{exact:,f}" if abs(exact) >= 10_000 else f"{exact:f}"
    return written.translate(_POLISH if is_polish() else _ENGLISH)


def day(value: date | str) -> str:
    known = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{known:%d.%m.%Y}" if is_polish() else f"{known:%Y-%m-%d}"


def say(value: Value | list[Any]) -> str:
    """A message, or its dumped form, or any value that a message can hold."""
    if isinstance(value, list):
        value = Text.load(value)
    if isinstance(value, Text):
        wording = gettext(value.wording) if value.wording else ""
        return wording.format_map({name: say(each) for name, each in value.values.items()})
    if isinstance(value, Decimal | int):
        return number(value)
    return day(value) if isinstance(value, date) else value


def plain(markup: str) -> str:
    """What a piece of our own HTML reads as, without its buttons."""
    spaced = re.sub(r"<(br|div|p|li|span)\b", r" \g<0>", re.sub(r"<form\b.*?</form>", "", str(markup), flags=re.S))
    return re.sub(r"[ \n]+", " ", html.unescape(strip_tags(spaced))).strip()


say_later = lazy(say, str)


def choices(labels: Mapping[str, Text]) -> list[tuple[str, str]]:
    return [(code, say_later(label)) for code, label in labels.items()]
