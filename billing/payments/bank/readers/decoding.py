"""A statement's text. Some banks still write the DOS code page."""

import io
import re
from dataclasses import replace
from pathlib import Path

from common import encodings
from common.tables import sheets

_DOS = "cp852"


def decoded(data: bytes) -> str:
    return data.decode(_DOS) if _is_dos(data) else encodings.decode(data)


def readings_of(path: Path) -> list[sheets.Sheet]:
    """The likeliest first."""
    found = sheets.readings_of(path)
    texts = [each for each in found if isinstance(each, sheets.TextSheet)]
    if texts and _is_dos(data := path.read_bytes()):
        # A mapping may have been saved with the header as the usual code page garbles it.
        garbles = "\N{REPLACEMENT CHARACTER}" not in data.decode(texts[0].encoding, errors="replace")
        return [*(replace(each, encoding=_DOS) for each in texts), *(found if garbles else ())]
    return found


def _is_dos(data: bytes) -> bool:
    encoding = encodings.detect(io.BytesIO(data))
    return not encoding.startswith("utf") and _polish_letters(data, _DOS) > _polish_letters(data, encoding)


def _polish_letters(data: bytes, encoding: str) -> int:
    return len(re.findall("[ąćęłńóśźżĄĆĘŁŃÓŚŹŻ]", data.decode(encoding, errors="replace")))
