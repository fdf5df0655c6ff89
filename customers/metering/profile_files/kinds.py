"""Layouts that name the kind of energy in each row."""

import re
from collections.abc import Mapping

from common.text import Refusal, text
from customers.metering.profile_files.columns import LEFT_OUT, Chunk
from customers.metering.profile_files.headers import signature
from customers.metering.profile_files.staging import CHANNEL_NUMBERS, Integers

# A kind that is worked out from the others. Adding it in would count the same energy twice.
DERIVED = ""
_UNIT = re.compile(r"\s*[(\[]k(wh|varh?)[)\]]$", re.IGNORECASE)


def channels(chunk: Chunk, kinds: Mapping[str, str]) -> Integers:
    """Each row's channel number, from the column `kind`. A kind that is not listed is an error."""
    known = {_key(kind): channel for kind, channel in kinds.items()}

    def read(cell: str) -> int:
        if _key(cell) not in known:
            raise Refusal(text("The kind of energy “{value}” is not known.", value=cell[:80]))
        if known[_key(cell)] == DERIVED:
            chunk.source.warn(text("Rows of the kind “{value}” are left out.", value=cell[:80]))
            chunk.source.left_out = True
            return LEFT_OUT
        return CHANNEL_NUMBERS[known[_key(cell)]]

    return chunk.coded("kind", read)


def _key(kind: str) -> str:
    return signature(_UNIT.sub("", kind))
