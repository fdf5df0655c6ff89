"""Gapless numbers. A number is taken in the transaction that issues its document, under the operator's lock."""

import re
from datetime import date

from billing.invoices.models import Counter, Document, Operator
from common.text import Refusal, text

_NUMBER = re.compile(r"\{(N{1,9})\}")


def check_pattern(pattern: str) -> str:
    rest = _NUMBER.sub("", pattern, count=1).replace("{YYYY}", "").replace("{MM}", "")
    if not _NUMBER.search(pattern) or not re.fullmatch(r"[\w/.\- ]*", rest):
        raise Refusal(
            text("A pattern has one {example}, and otherwise letters, digits and / . - _", example="{NNNNNN}")
        )
    if "{MM}" in pattern and "{YYYY}" not in pattern:
        raise Refusal(text("A pattern with the month needs the year too, or numbers would repeat."))
    return pattern


def series_on(pattern: str, day: date) -> str:
    return pattern.replace("{YYYY}", f"{day:%Y}").replace("{MM}", f"{day:%m}")


def spelt(series: str, sequence: int) -> str:
    return _NUMBER.sub(lambda found: str(sequence).zfill(len(found[1])), series)


def lock() -> Operator | None:
    """Held to the end of the transaction, so that only one process issues at a time."""
    return Operator.objects.select_for_update().first()


def upcoming(pattern: str, day: date) -> str:
    series = series_on(pattern, day)
    return spelt(series, _next_in(series))


def _next_in(series: str) -> int:
    """A series that differs from another only in the number's width carries on from it."""
    before, _width, after = _NUMBER.split(series)
    twins = Counter.objects.filter(series__in=[f"{before}{{{'N' * width}}}{after}" for width in range(1, 10)])
    own = twins.filter(series=series).first() or twins.order_by("next").last()
    return own.next if own else 1


def take(pattern: str, day: date) -> tuple[Counter, int]:
    series = series_on(pattern, day)
    counter = Counter.objects.select_for_update().filter(series=series).first()
    counter = counter or Counter.objects.create(series=series, first=(first := _next_in(series)), next=first)
    if Document.objects.filter(number=spelt(counter.series, counter.next)).exists():
        raise Refusal(
            text("Number {number} is already used. Set another pattern.", number=spelt(counter.series, counter.next))
        )
    counter.next += 1
    counter.save(update_fields=["next"])
    return counter, counter.next - 1


def continue_from(pattern: str, day: date, sequence: int) -> None:
    """Makes the series of `day` begin at `sequence`, as when an earlier system used the numbers before it."""
    lock()
    counter, _ = Counter.objects.get_or_create(series=series_on(pattern, day))
    if counter.documents.exists() and sequence != counter.next:
        reason = text(
            "This series is in use, and skipping would leave a gap. Its next number is {number}.",
            number=spelt(counter.series, counter.next),
        )
        raise Refusal(reason)
    if not counter.documents.exists():
        counter.first = counter.next = sequence
        counter.save()
