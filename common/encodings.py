"""Text as Polish offices save it."""

import codecs

from common.text import Refusal, text

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
# The two legacy code pages agree on the other Polish letters.
_CP1250_ONLY = "ąĄśŚźŹ„”–".encode("cp1250")
_ISO_ONLY = "ąĄśŚźŹ".encode("iso-8859-2")


def decode(data: bytes) -> str:
    """Reads UTF-8, UTF-16, cp1250 or ISO-8859-2."""
    try:
        return data.decode(_encoding(data))
    except UnicodeError:
        raise Refusal(text("The file is not text in UTF-8, UTF-16, Windows-1250 or ISO-8859-2.")) from None


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > len(head) // 3:
            return name
    if data.isascii():
        return "ascii"
    try:
        data.decode("utf-8")
    except UnicodeError:
        if any(letter.encode() in data for letter in "ąęłóśżń"):
            raise  # UTF-8 with damage: a legacy code page would garble every name in silence.
        windows, iso = (sum(map(data.count, letters)) for letters in (_CP1250_ONLY, _ISO_ONLY))
        return "iso-8859-2" if iso > windows else "cp1250"
    return "utf-8"
