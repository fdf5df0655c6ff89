"""Child processes that live and die together."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Self

from common.text import Refusal, Text, text
from config.demo import keeper

START_SECONDS = 120


class Family(ExitStack):
    """Leaving the `with` block stops every child, the last one first."""

    def __enter__(self) -> Self:
        self._children: list[tuple[Text, subprocess.Popen[bytes]]] = []
        self._keeper = self._spawn([sys.executable, "-I", "-S", keeper.__file__], bufsize=0)
        self.callback(self._keeper.communicate)
        self.callback(self._keeper.kill)
        return super().__enter__()

    def start(self, name: Text, command: Sequence[str], *, feed: str = "", **options: Any) -> None:
        """`feed` goes to its standard input, which other users cannot read as they can a command line."""
        child = self._spawn(command, **options)
        assert self._keeper.stdin and child.stdin
        self.callback(_stop, child)
        self._keeper.stdin.write(b"%d\n" % child.pid)
        self._children.append((name, child))
        with child.stdin:
            child.stdin.write(feed.encode())

    def check(self) -> None:
        for name, child in self._children:
            if child.poll() is not None:
                raise Refusal(
                    text("{process} has stopped, with exit code {code}.", process=name, code=child.returncode)
                )

    def wait_for(self, name: Text, answers: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not answers():
            self.check()
            if time.monotonic() > deadline:
                raise Refusal(text("{process} does not answer.", process=name))
            time.sleep(0.05)

    def watch(self, until: Callable[[], bool]) -> None:
        """Also ends, by raising, when a child dies or a signal comes."""
        while not until():
            self.check()
            time.sleep(0.2)

    @staticmethod
    def _spawn(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
        # In a session of its own, Ctrl-C does not reach it out of turn, and its own children can be found.
        return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    keeper.stop(child.pid, lambda: child.poll() is None)
    child.wait()
