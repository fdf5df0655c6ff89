"""Child processes that are started again when they die, and stop together."""

import logging
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any, Self

from common.text import Refusal, Text, text
from config.demo import keeper

log = logging.getLogger(__name__)

START_SECONDS = 120
# A child that dies so many times within so many seconds has a cause that starting it again does not mend.
MOST_DEATHS, DEATHS_SECONDS = 5, 60


class Child:
    def __init__(
        self, name: Text, command: Sequence[str], feed: str, options: dict[str, Any], note: Callable[[int], None]
    ) -> None:
        self.name, self._command, self._feed, self._options, self._note = name, command, feed, options, note
        self._deaths: list[float] = []

    def start(self) -> None:
        self.process = _spawn(self._command, **self._options)
        self._note(self.process.pid)
        assert self.process.stdin
        with suppress(BrokenPipeError), self.process.stdin:
            self.process.stdin.write(self._feed.encode())

    def is_running(self) -> bool:
        return self.process.poll() is None

    def stop(self) -> None:
        """With its own children, which may have outlived it."""
        keeper.stop(self.process.pid, self.is_running)
        self.process.wait()
        self._note(-self.process.pid)

    def revive(self) -> None:
        now = time.monotonic()
        self._deaths = [*(each for each in self._deaths if now - each < DEATHS_SECONDS), now]
        if len(self._deaths) >= MOST_DEATHS:
            raise Refusal(self.obituary())
        log.warning("%s Starting it again.", self.obituary())
        self.stop()
        self.start()

    def obituary(self) -> Text:
        return text("{process} has stopped, with exit code {code}.", process=self.name, code=self.process.returncode)


class Family(ExitStack):
    """Leaving the `with` block stops every child, the last one first."""

    def __enter__(self) -> Self:
        self.children: list[Child] = []
        self._keeper = _spawn([sys.executable, "-I", "-S", keeper.__file__], bufsize=0)
        self.callback(self._keeper.communicate)
        self.callback(self._keeper.kill)
        return super().__enter__()

    def start(self, name: Text, command: Sequence[str], *, feed: str = "", **options: Any) -> None:
        """`feed` goes to its standard input, which other users cannot read as they can a command line."""
        child = Child(name, command, feed, options, self._tell_keeper)
        child.start()
        self.callback(child.stop)
        self.children.append(child)

    def wait_for(self, name: Text, answers: Callable[[], bool]) -> None:
        """For the start, when the death of a child is likely a mistake in the settings, and is told at once."""
        deadline = time.monotonic() + START_SECONDS
        while not answers():
            for child in self._dead():
                raise Refusal(child.obituary())
            if time.monotonic() > deadline:
                raise Refusal(text("{process} does not answer.", process=name))
            time.sleep(0.05)

    def watch(self, until: Callable[[], bool]) -> None:
        """Starts again each child that dies. Also ends, by raising, when one keeps dying or a signal comes."""
        while not until():
            for child in self._dead():
                child.revive()
            time.sleep(0.2)

    def _dead(self) -> list[Child]:
        return [child for child in self.children if not child.is_running()]

    def _tell_keeper(self, group: int) -> None:
        assert self._keeper.stdin
        with suppress(BrokenPipeError):
            self._keeper.stdin.write(b"%d\n" % group)


def _spawn(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    # In a session of its own, Ctrl-C does not reach it out of turn, and its own children can be found.
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)
