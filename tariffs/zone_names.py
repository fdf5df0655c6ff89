"""The one vocabulary of time zones. Names are stored as they are spelt, and compared by what they mean."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from common.folding import fold

_USUAL = {
    "all_day": "całodobowa|całodobowo|cała doba|całodobowy",
    "day": "dzienna|dzień|dzienny|daytime",
    "night": "nocna|noc|nocny",
    "peak": "szczytowa|szczyt|szczytowy|szczytowe|szczytu|w szczycie|on peak",
    "off_peak": "pozaszczytowa|pozaszczyt|poza szczytem|pozaszczytowy|pozaszczytowe",
    "morning_peak": "szczyt przedpołudniowy|przedpołudniowa|szczytu przedpołudniowego|szczytowa przedpołudniowa"
    "|przedpołudniowy|szczyt poranny",
    "afternoon_peak": "szczyt popołudniowy|popołudniowa|szczytu popołudniowego|szczytowa popołudniowa|popołudniowy",
    "rest": "pozostałe godziny|pozostałe godziny doby|reszta doby|pozostałe|reszta|pozostała|pozostałych godzin doby",
    "high": "wysoka",
    "low": "niska",
}
# A number says nothing of a zone's hours, so it never means one of the named zones.
_NUMBERED = {f"t{number}": f"{number}|{roman}" for number, roman in enumerate(("i", "ii", "iii", "iv"), 1)}


def _bare(name: str) -> str:
    """Without case, accents, the marks between words, and the word for a zone."""
    letters = re.sub(r"[\s_.,:()]|[-–](?=\s*\w)", "", fold(name))
    return re.sub(r"^(strefa(czasowa)?|zone)|(strefa|zone)$", "", letters) or letters


_CODES = {_bare(name): code for code, names in (_USUAL | _NUMBERED).items() for name in (code, *names.split("|"))}


@lru_cache(maxsize=4096)
def meaning(name: str) -> str:
    """The same for all spellings of one zone, and a usual zone's code."""
    return _CODES.get(_bare(name), _bare(name))


def usual(name: str) -> str | None:
    """The code of a zone that tariffs usually have."""
    return meaning(name) if meaning(name) in _USUAL else None


class Spelling:
    """Gives every zone one name: that of the first set which has the zone, or else the first that it is asked about.

    Each set holds names that are in force together. Where it has two of one meaning, they are different zones.
    """

    def __init__(self, *sets: Iterable[str]) -> None:
        self._names: dict[str, str] = {}
        self._apart: set[str] = set()
        for names in map(dict.fromkeys, sets):
            self._apart |= {each for each, count in Counter(map(meaning, names)).items() if count > 1}
            for name in names:
                self._names.setdefault(meaning(name), name)

    def __call__(self, name: str) -> str:
        if not (meant := meaning(name)) or meant in self._apart:
            return name
        return self._names.setdefault(meant, name)
