"""Finding documents by a number as a person types it. It goes by the index on series and sequence."""

import re
from collections import Counter as Tally

from billing.invoices import numbering
from billing.invoices.models import Counter, Document
from common.folding import fold, key

_WIDEST = 9


def matching(typed: str) -> list[int]:
    """Ids, newest first. “12”, “2026/12”, “fv 12/2026” and “FV2026000012” all find FV/2026/000012."""
    runs = re.findall(r"[0-9]+", typed)[:8]
    sequences = {int(run[start : start + width]) for run in runs for start, width in _cuts(len(run[:20]))}
    wanted, bare = _tokens(typed), key(typed)
    counters: dict[int, list[int]] = {}
    for counter, series in Counter.objects.values_list("pk", "series") if sequences else ():
        for sequence in sequences:
            number = numbering.spelt(series, sequence)
            if key(number) == bare or (str(sequence) in wanted and not wanted - _tokens(number)):
                counters.setdefault(sequence, []).append(counter)
    found = Document.objects.filter(
        counter__in={pk for each in counters.values() for pk in each}, sequence__in=counters
    )
    rows = found.values_list("pk", "counter", "sequence")
    return [pk for pk, counter, sequence in rows if counter in counters[sequence]]


def series_holding(typed: str) -> list[int]:
    """Ids of counters. Digits alone name a series only as its year, since they are likelier a number or a name."""
    wanted = _tokens(typed)
    if not wanted or (typed.isdecimal() and len(typed) != 4):
        return []
    rows = Counter.objects.values_list("pk", "series")
    return [pk for pk, series in rows if not wanted - _tokens(re.sub(r"\{N+\}", " ", series))]


def _cuts(length: int) -> list[tuple[int, int]]:
    """Typed without its slashes, the sequence is the beginning or the end of a run of digits."""
    return [(start, width) for width in range(1, min(length, _WIDEST) + 1) for start in (0, length - width)]


def _tokens(written: str) -> Tally[str]:
    return Tally(token.lstrip("0") or "0" for token in re.findall(r"[a-z]+|[0-9]+", fold(written)))
