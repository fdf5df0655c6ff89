"""Timing short pieces of work against each other."""

from collections.abc import Callable
from statistics import median
from time import process_time


def in_turns(rounds: int, *sides: Callable[[], object]) -> list[float]:
    """Each side's median seconds of processor time. A first round warms them up, and does not count."""
    taken: list[list[float]] = [[] for _ in sides]
    for _ in range(rounds + 1):
        for side, seconds in zip(sides, taken, strict=True):
            started = process_time()
            side()
            seconds.append(process_time() - started)
    return [median(seconds[1:]) for seconds in taken]
