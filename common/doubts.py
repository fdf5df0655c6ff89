"""What a use case has against a change that may be a slip.

A screen asks before it saves, or refuses. A command goes on and warns, because scripts rely on what it accepts. Any
other caller hears nothing. What is plainly wrong raises `Refusal` instead, for every caller.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from django.db import transaction

from common import locking
from common.text import Refusal, Text

# The name of the box that a user ticks to go on.
ANSWER = "sure"
Judge: TypeAlias = Callable[[set[Any]], Iterable[Text]]


class Unconfirmed(Exception):
    """Nothing was stored. The same request goes through if it carries `mark` as its answer."""

    def __init__(self, *questions: Text) -> None:
        super().__init__(*questions)
        self.questions = questions
        self.mark = locking.fingerprint([each.dump() for each in questions])


@dataclass
class _Listener:
    # A command's way to warn. A screen has none.
    warn: Callable[[Text], None] | None = None
    heard: dict[str, Text] = field(default_factory=dict)
    judges: dict[Judge, set[Any]] = field(default_factory=dict)


_listener: ContextVar[_Listener | None] = ContextVar("doubts", default=None)


def on_screen() -> bool:
    listener = _listener.get()
    return listener is not None and listener.warn is None


def ask(question: Text) -> None:
    """A screen saves only after the user has read this and confirmed. A command warns."""
    listener = _listener.get()
    if listener and str(question) not in listener.heard:
        listener.heard[str(question)] = question
        if listener.warn:
            listener.warn(question)


def forbid(reason: Text) -> None:
    """A screen refuses. A command warns."""
    if on_screen():
        raise Refusal(reason)
    ask(reason)


def ask_at_the_end(judge: Judge, subjects: Iterable[Any]) -> None:
    """On a screen, `judge` is called once when the whole change is made, with all the subjects given to it."""
    if (listener := _listener.get()) and on_screen():
        listener.judges.setdefault(judge, set()).update(subjects)


@contextmanager
def _listening(listener: _Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def asking(answer: str) -> Iterator[None]:
    """A screen's transaction. Unless `answer` confirms its questions, it is undone and raises `Unconfirmed`."""
    if on_screen():
        with transaction.atomic():
            yield
        return
    listener = _Listener()
    with transaction.atomic(), _listening(listener):
        yield
        for judge, subjects in list(listener.judges.items()):
            for question in judge(subjects):
                ask(question)
        if listener.heard and (unconfirmed := Unconfirmed(*listener.heard.values())).mark != answer:
            raise unconfirmed


@contextmanager
def warning(warn: Callable[[Text], None]) -> Iterator[None]:
    """For a command, and for any other caller that goes on and reports."""
    with _listening(_Listener(warn)):
        yield


@contextmanager
def unheard() -> Iterator[None]:
    """For a step that has no doubts worth telling, though it goes through code that may have some."""
    with _listening(None):
        yield
