"""A file as statements. The content decides the format, never the file's name."""

import io
import re
from pathlib import Path

from billing.payments.bank.readers import camt, mapped, swift
from billing.payments.bank.readers.lines import Page
from common import encodings
from common.tables import sheets
from common.text import Refusal, text

MOST_BYTES = 50 * 10**6
# Each takes far more memory than its bytes in the file.
MOST_LINES_OR_TAGS = 4 * 10**6


def read(path: Path) -> list[Page]:
    if path.stat().st_size > MOST_BYTES:
        raise Refusal(text("A statement may have up to {most} MB. Export fewer days.", most=MOST_BYTES // 10**6))
    if not sheets.is_workbook(path):
        content = _decoded(path.read_bytes())
        if max(map(content.count, "\r\n<")) > MOST_LINES_OR_TAGS:
            raise Refusal(text("The statement has too many rows. Export fewer days."))
        if content.lstrip().startswith("<"):
            return camt.read(content)
        if swift.recognises(content):
            return swift.read(content)
    return mapped.read(path)


def _decoded(data: bytes) -> str:
    """Some banks still write the DOS code page."""
    encoding = encodings.detect(io.BytesIO(data))
    if not encoding.startswith("utf") and _polish_letters(data, "cp852") > _polish_letters(data, encoding):
        return data.decode("cp852")
    return encodings.decode(data)


def _polish_letters(data: bytes, encoding: str) -> int:
    return len(re.findall("[ąćęłńóśźżĄĆĘŁŃÓŚŹŻ]", data.decode(encoding, errors="replace")))
