"""Telling the rows of totals and of units, which reports put among their records."""

import re
from collections.abc import Sequence

from common.folding import fold
from common.text import Text, text

_SUM = r"razem|suma|sumy|ogolem|lacznie|podsumowanie|(?:grand ?|sub)?totals?|sum"
# Any other word after it may make it somebody's name.
_AFTER_SUM = (
    rf"{_SUM}|koncowa|calkowita|czesciowa|dobowa|miesieczna|za|w|z|od|do|dla|na|okres(?:ie|u)?|miesiac[au]?|dzien|dnia"
    r"|dob[aey]|rok|r|stron[ay]|stronie|ppe|energi[ai]|pobor|pobrana|oddanie|oddana|zuzyci[ae]|moc|mocy|sald[oa]?"
    r"|netto|brutto|kwh?|kvarh|zl|pln|styczen|luty|marzec|kwiecien|maj|czerwiec|lipiec|sierpien|wrzesien|pazdziernik"
    r"|listopad|grudzien|\d+"
)
_LABEL = re.compile(rf"\W*(?:{_SUM})(?:\W+(?:{_AFTER_SUM}))*\W*")
_MEASURE = r"[kmg]?(?:wh?|varh?|va)|a|%|zl|gr|pln|eur|tys\.? ?(?:zl|pln)"
_UNIT = re.compile(rf"[(\[]?(?:w )?({_MEASURE})(?: ?[/,] ?(?:{_MEASURE}))*[)\]]?")
# What a row of units says under the columns that hold no measure.
_BESIDE_UNITS = re.compile(
    r"[(\[]?(?:[-–—]*|jednostk[ai]|j\.? ?m\.?|units?|dni|szt\.?|min|h|mies\.?|tekst|data|tak/nie"
    r"|(?:(?:rrrr|yyyy|rr|mm|dd|hh|gg|ss)[-./: ]?)+)[)\]:]?"
)
# A delivery point's code has more digits than any total.
_FIGURE = re.compile(rf"[-+\N{{MINUS SIGN}}]?\d[\d ']{{0,14}}(?:[.,]\d{{3}})*(?:[.,]\d+)? ?(?:{_MEASURE})?|[-–—x]+")
_LONGEST = 60

MAYBE_TOTALS = text("It looks like a row of totals. If it is one, delete it.")


def is_label(cell: str) -> bool:
    """Whether a cell says “total” and nothing that could be a name."""
    return len(cell) <= _LONGEST and bool(_LABEL.fullmatch(fold(cell)))


def are_figures(row: Sequence[str]) -> bool:
    return all(len(cell) <= _LONGEST and _FIGURE.fullmatch(fold(cell)) for cell in row if cell)


def unit_in(cell: str) -> str:
    """The unit that is all of a cell, without case and accents, or nothing."""
    found = _UNIT.fullmatch(fold(cell)) if len(cell) <= _LONGEST else None
    return found[1].replace("pln", "zl") if found else ""


def are_units(row: Sequence[str]) -> bool:
    """Units, or a dash wherever there is none."""
    beside = all(len(cell) <= _LONGEST and (unit_in(cell) or _BESIDE_UNITS.fullmatch(fold(cell))) for cell in row)
    return beside and any(unit_in(cell) or cell in ("-", "–") for cell in row)


def totals_left_out(label: str) -> Text:
    return text("“{label}” is taken for a row of totals, and is left out.", label=label)


UNITS_LEFT_OUT = text("It is taken for a row of units, and is left out.")
