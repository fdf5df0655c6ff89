"""Comparing text without regard to case or Polish accents."""

import re
import unicodedata


def fold(written: str) -> str:
    plain = unicodedata.normalize("NFKD", written.casefold().replace("ł", "l"))
    return "".join(letter for letter in plain if not unicodedata.combining(letter))


def key(written: str) -> str:
    """Letters and digits only, so that “Kod pocztowy” equals “kod_pocztowy”."""
    return re.sub(r"[^a-z0-9φ]", "", fold(written))
