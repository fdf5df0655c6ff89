"""What KSeF answers, free of the client library's types."""

from dataclasses import dataclass, field

from common.text import Text


@dataclass(frozen=True)
class Status:
    code: int
    words: str


@dataclass(frozen=True)
class Entry:
    """One invoice in a session."""

    digest: str
    status: Status
    ksef_number: str
    receipt_url: str = field(repr=False)
    # Of a duplicate: the invoice that KSeF already has.
    original_number: str
    original_session: str


@dataclass(frozen=True)
class Notice:
    """A warning that came with an answer. A harmless one asks nothing of anybody."""

    words: Text
    harmless: bool = False


class Trouble(Exception):
    """A request failed, and may or may not have taken effect. `wait` is the seconds that KSeF asked for."""

    def __init__(self, problem: Text, wait: float | None = None) -> None:
        super().__init__(problem)
        self.problem, self.wait = problem, wait


class Declined(Trouble):
    """KSeF understood a request and would not do it."""

    def __init__(self, problem: Text, words: str) -> None:
        super().__init__(problem)
        self.words = words
