"""KSeF's collective identifiers, by which one transfer names several invoices."""

import re
from collections.abc import Iterable, Mapping, Sequence
from time import monotonic

from billing.delivery.ksef import collective as ksef
from common.folding import key

# The KSeF numbers in each identifier, as far as KSeF has told them.
Listed = Mapping[str, Sequence[str]]

_IDENTIFIER = re.compile(r"([0-9]{10})iz(20[0-9]{4})([0-9a-f]{12})([0-9a-f]{2})")
# A page waits for the answers. “Match again” asks about the rest.
_SECONDS = 20


def named_in(title: str) -> list[str]:
    """Banks wrap a title anywhere, and people leave out dashes. One with a wrong check sum is mistyped."""
    if "z" not in title.lower():
        return []
    found = (("{}-IZ{}-{}".format(*parts).upper(), parts[3]) for parts in _IDENTIFIER.findall(key(title)))
    return list(dict.fromkeys(f"{body}-{check.upper()}" for body, check in found if _check_sum(body) == int(check, 16)))


def _check_sum(body: str) -> int:
    """CRC-8 with the polynomial 7."""
    value = 0
    for byte in body.encode():
        value ^= byte
        for _ in range(8):
            value = (value << 1) ^ (0x107 if value & 0x80 else 0)
    return value


def look_up(titles: Iterable[str]) -> Listed:
    """It uses the network, so it is never called inside a transaction."""
    identifiers = dict.fromkeys(each for title in titles for each in named_in(title))
    deadline = monotonic() + _SECONDS
    return {each: ksef.invoices_in(each) for each in identifiers if monotonic() < deadline}
