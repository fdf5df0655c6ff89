"""Figures typed with their unit, such as 500,00 zł or 12 kW."""

import re

from common.folding import fold
from common.text import Refusal, text

_OTHER_SPELLINGS = {"zł": ("pln",)}
_WITH_UNIT = re.compile(r"([^\W\d_]+\.?)? ?([-+\N{MINUS SIGN}]?[\d .,']*\d) ?([^\d\s.,'][^\d]*)?")
_LONGEST = 60


def bare(cell: str, unit: str) -> str:
    """The figure without the column's own unit. Any other unit is refused, and never converted."""
    found = _WITH_UNIT.fullmatch(cell) if unit and len(cell) <= _LONGEST else None
    if not found or bool(found[1]) == bool(found[3]):
        return cell
    if fold(found[1] or found[3]).rstrip(".") not in (fold(unit), *_OTHER_SPELLINGS.get(unit, ())):
        raise Refusal(text("“{value}” is not a number of {unit}, which this column holds.", value=cell, unit=unit))
    return found[2].strip()
