"""The invoices that a transfer's title names, however it is typed. Every lookup goes by an index."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import islice

from django.db.models import Max, Q

from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Counter
from billing.payments.bank.models import EarlierNumber
from billing.payments.models import Entry
from common.folding import fold, key

_GAP = r"[\W_]{0,3}"
_TOKEN = re.compile(r"[a-z]+|[0-9]+")
_KSEF = re.compile(r"(?=([0-9]{10})(20[0-9]{6})([0-9a-f]{6})([0-9a-f]{6})([0-9a-f]{2}))")
# A KSeF number or a collective identifier as the title has it, wrapped anywhere.
_WRAP = r"[\s-]{0,3}+"
_MONTH = "2~0~[2-9]~[0-9]~(?:0~[1-9]|1~[0-2])~"
_KSEF_AS_WRITTEN = re.compile(
    f"(?:[0-9]~){{10}}(?:i~z~{_MONTH}|{_MONTH}[0-3]~[0-9]~)(?:[0-9a-f]~){{13}}[0-9a-f]".replace("~", _WRAP)
)
_DATE = re.compile(
    r"(?<![0-9])(?:20[0-9]{2}[-./ ](?:0?[1-9]|1[0-2])(?:[-./][0-3]?[0-9])?"
    r"|(?:[0-3]?[0-9][-./])?(?:0?[1-9]|1[0-2])[-./ ]20[0-9]{2})(?![0-9])"
)
_LONE = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")
_MOST_TOKENS = 150


class Strength(IntEnum):
    # Could be anything: a lone number, or one that reads as a date.
    FAINT = 1
    # Shortened, or fitting several documents.
    WEAK = 2
    STRONG = 3


@dataclass(frozen=True)
class Mention:
    entry: Entry
    strength: Strength


@dataclass(frozen=True)
class _Reading:
    span: tuple[int, int]
    counter: int
    sequences: tuple[int, ...]
    strength: Strength
    whole: bool


@dataclass(frozen=True)
class _Form:
    pattern: re.Pattern[str]
    # With the series' letters.
    whole: bool
    most: Strength


class Finder:
    """Reads the series of numbers once, for many titles."""

    def __init__(self) -> None:
        self._series = list(Counter.objects.values_list("pk", "series"))
        self._has_earlier = EarlierNumber.objects.exists()

    def named_in(self, title: str, ksef_numbers: Sequence[str] = ()) -> list[Mention]:
        """`ksef_numbers` are those that the title names through a collective identifier."""
        written = fold(title)
        # The figures inside a KSeF number are no invoice's number.
        rest = _KSEF_AS_WRITTEN.sub(" ", written)
        by_ksef = _by_ksef(
            [*_KSEF.findall(key(written))[:_MOST_TOKENS], *_KSEF.findall(" ".join(map(key, ksef_numbers)))]
        )
        best: dict[int, Mention] = {}
        for found in (*by_ksef, *self._by_series(rest), *self._by_earlier(rest)):
            if found.entry.pk not in best or best[found.entry.pk].strength < found.strength:
                best[found.entry.pk] = found
        return list(best.values())

    def _by_series(self, written: str) -> Iterator[Mention]:
        readings = [each for pk, series in self._series for each in _readings(written, pk, series)]
        whole = [each for each in readings if each.whole]
        readings = [each for each in readings if not any(_swallows(other, each) for other in whole)]
        rest = list(written)
        for start, stop in (each.span for each in whole):
            rest[start:stop] = " " * (stop - start)
        lone = {int(each) for each in _LONE.findall(_DATE.sub(" ", "".join(rest)))[:_MOST_TOKENS]}
        sequences = lone | {number for each in readings for number in each.sequences}
        if not sequences:
            return
        counters = [pk for pk, _ in self._series] if lone else [each.counter for each in readings]
        entries = _entries(Q(document__counter__in=counters, document__sequence__in=sequences))
        stored = {(each.document.counter_id, each.document.sequence): each for each in entries if each.document}
        fits: dict[int, dict[Entry, Strength]] = {}
        for reading in readings:
            for number in reading.sequences:
                if entry := stored.get((reading.counter, number)):
                    fits.setdefault(reading.span[0], {})[entry] = reading.strength
        for _, rivals in sorted(fits.items()):
            for entry, strength in rivals.items():
                yield Mention(entry, strength if len(rivals) == 1 else min(strength, Strength.WEAK))
        for (_, number), entry in stored.items():
            if number in lone and hasattr(entry, "open"):
                yield Mention(entry, Strength.FAINT)

    def _by_earlier(self, written: str) -> Iterator[Mention]:
        if not self._has_earlier:
            return
        tokens = _TOKEN.findall(written)[:_MOST_TOKENS]
        runs = (tokens[start : start + length] for start in range(len(tokens)) for length in range(1, 10))
        rows = EarlierNumber.objects.filter(key__in={each for run in runs for each in _keys(run)})
        found = list(rows.filter(entry__reversal=None).select_related("entry__customer", "entry__open")[:200])
        for row in found:
            others = [other.key for other in found if other.entry_id != row.entry_id]
            # “FV/12/2025” is also the beginning of “FV/12/2025/K”.
            if any(row.key != other and f"/{row.key}/" in f"/{other}/" for other in others):
                continue
            if len(row.key.replace("/", "")) < 5 or _DATE.fullmatch(row.key):
                yield Mention(row.entry, Strength.FAINT)
            else:
                telling = row.whole and row.key not in others and (len(row.key) > 7 or row.key[0].isalpha())
                yield Mention(row.entry, Strength.STRONG if telling else Strength.WEAK)


def _entries(which: Q) -> list[Entry]:
    heavy = (f"document__{name}" for name in ("parties", "vat_totals", "settlement", "account", "content"))
    return list(Entry.objects.filter(which).select_related("document", "customer", "open").defer(*heavy))


def _by_ksef(parts: list[tuple[str, ...]]) -> Iterator[Mention]:
    spellings = [
        f"{nip}-{day}-{left}{dash}{right}-{check}".upper()
        for nip, day, left, right, check in parts
        for dash in ("", "-")
    ]
    if spellings:
        found = EInvoice.objects.filter(ksef_number__in=spellings).only("document", "environment", "ksef_number")
        for entry in _entries(Q(document__in=[each.document_id for each in found if each.official_number])):
            yield Mention(entry, Strength.STRONG)


def _swallows(whole: _Reading, other: _Reading) -> bool:
    """“KOR/2026/12” does not also name the invoice “2026/12”."""
    if other.whole:
        return whole.span != other.span and whole.span[0] <= other.span[0] and other.span[1] <= whole.span[1]
    return whole.span[0] < other.span[1] and other.span[0] < whole.span[1]


@lru_cache(maxsize=4096)
def _patterns(series: str) -> tuple[int, list[_Form]]:
    """The number's width, and patterns with and without the series' letters. A line may be wrapped anywhere."""
    tokens = re.findall(r"\{n+\}|[a-z]+|[0-9]+", fold(series))
    width = next(len(token) - 2 for token in tokens if token[0] == "{")
    figures = [token for token in tokens if not token.isalpha()]
    patterns = []
    # People also turn “2026/17” into “17/2026”.
    for kept, most in ((tokens, Strength.STRONG), (figures, Strength.STRONG), (figures[::-1], Strength.WEAK)):
        if len(kept) > 1 or kept is tokens:
            body = _GAP.join(map(_piece, kept))
            before, after = ("[a-z]" if token.isalpha() else "[0-9]" for token in (kept[0], kept[-1]))
            patterns.append(_Form(re.compile(f"(?<!{before}){body}(?!{after})"), any(map(str.isalpha, kept)), most))
    return width, patterns


def _piece(token: str) -> str:
    if token[0] == "{":
        return r"([0-9]{1,12}(?: [0-9]{1,9})?)"
    bare = token.lstrip("0") or "0"
    return "(?:0 ?)?" * (len(token) - len(bare)) + " ?".join(bare)


def _readings(written: str, counter: int, series: str) -> Iterator[_Reading]:
    width, patterns = _patterns(series)
    for form in patterns:
        start = 0
        while found := form.pattern.search(written, start):
            head, _, tail = found[1].partition(" ")
            ends = found.end(1) == found.end()
            spellings = _spellings(head, tail, width, ends=ends)
            # What follows the space may be the next number's beginning.
            start = found.end() - (len(tail) + 1 if tail and ends and head in spellings else 0)
            span = found.start(), start
            dates = [date.span() for date in _DATE.finditer(written)]
            if form.whole:
                # “FV 2026/11” may be the invoice for November.
                monthly = len(head) == 2 < width and any(a <= found.start(1) < b for a, b in dates)
                strength = Strength.WEAK if monthly else Strength.STRONG
            elif any(a <= span[0] and span[1] <= b for a, b in dates):
                strength = Strength.FAINT
            else:
                foreign = re.search(r"[a-z][/-]$", written[: span[0]])
                full = len(spellings[0]) >= width and len(key(written[slice(*span)])) >= 8
                strength = form.most if full and not foreign else Strength.WEAK
            sequences = tuple(int(each) for each in spellings if int(each) < 2**31)
            yield _Reading(span, counter, sequences, strength, form.whole)


def _spellings(head: str, tail: str, width: int, *, ends: bool) -> list[str]:
    """Digits after a space are the rest of a wrapped number, or something else."""
    if not tail:
        return [head]
    if head[0] == "0" and len(head + tail) == width:
        return [head + tail]
    if not ends:
        # The number stands first or in the middle, so what precedes it may be another figure.
        return [head + tail, tail]
    return [head] if head[0] == "0" or (len(head) >= width > 3) else [head, head + tail]


def _keys(tokens: list[str]) -> set[str]:
    return {"".join(tokens), "/".join(token.lstrip("0") or "0" for token in tokens)}


def index_earlier_numbers() -> None:
    """Catches up with the opening balances booked since the last time. The caller holds the ledger's lock."""
    done = EarlierNumber.objects.aggregate(last=Max("entry"))["last"] or 0
    entries = Entry.objects.filter(kind=Entry.Kind.OPENING, pk__gt=done).exclude(reference="")
    rows = (row for each in entries.values_list("pk", "reference").iterator(2000) for row in _index(*each))
    while batch := list(islice(rows, 2000)):
        EarlierNumber.objects.bulk_create(batch)


def _index(entry: int, reference: str) -> Iterator[EarlierNumber]:
    tokens = _TOKEN.findall(fold(reference))
    if digits := [token for token in tokens if token.isdigit()]:
        for each in _keys(tokens) | _keys(digits):
            yield EarlierNumber(entry_id=entry, key=each[:160], whole=each in _keys(tokens))
