"""What a clerk ticked. A mark is a customer's id, a colon, and the figures that were shown."""

from collections.abc import Collection, Iterable

from common.text import Refusal, text

_LONGEST_ID = 18


def customers(marks: Collection[str]) -> list[int]:
    if not marks:
        raise Refusal(text("Tick at least one customer."))
    heads = (mark.partition(":")[0] for mark in marks)
    return [int(head) for head in heads if head.isdecimal() and len(head) < _LONGEST_ID]


def check(seen: Collection[str], now: Iterable[str]) -> None:
    if set(seen) != set(now):
        raise Refusal(text("The data has changed since this page was opened. Review it again."))
