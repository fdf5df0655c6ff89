"""Text as Polish offices save it: UTF-8, UTF-16, cp1250 or ISO-8859-2."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from common.text import Refusal, text

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
# The two legacy code pages agree on the other Polish letters.
_CP1250_ONLY = "ąĄśŚźŹ„”–".encode("cp1250")
_ISO_ONLY = "ąĄśŚźŹ".encode("iso-8859-2")
# Accented Latin letters and typographic marks in UTF-8. Polish text in a legacy code page has no such pairs.
_IN_UTF8 = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80")
UNREADABLE = text("The file is not text in UTF-8, UTF-16, Windows-1250 or ISO-8859-2.")


def decode(data: bytes) -> str:
    try:
        return data.decode(detect(io.BytesIO(data)))
    except UnicodeError:
        raise Refusal(UNREADABLE) from None


def detect(file: IO[bytes]) -> str:
    file.seek(0)
    head = file.read(200)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        # Latin letters, the Polish ones included, have 0 or 1 there.
        if high_bytes.count(0) + high_bytes.count(1) > len(head) // 3:
            return name
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in _chunks(file):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return _legacy(file)
    return "utf-8"


def _legacy(file: IO[bytes]) -> str:
    windows = iso = 0
    for chunk in _chunks(file):
        if _IN_UTF8.search(chunk):
            # UTF-8 with damage: a legacy code page would garble every name in silence.
            raise Refusal(UNREADABLE)
        windows += sum(map(chunk.count, _CP1250_ONLY))
        iso += sum(map(chunk.count, _ISO_ONLY))
    return "iso-8859-2" if iso > windows else "cp1250"


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(1 << 20), b"")
