"""Run as a script, it stops the demonstration's processes when their parent is killed and cannot.

The parent writes the id of each process group to its input, and its negative once the group is gone, since the id may
then be given to a stranger. A dead parent shows as the end of that input.
"""

import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress

GRACE_SECONDS = 8


def stop(group: int, is_running: Callable[[], bool]) -> None:
    """Asks the group's leader to finish, and then kills whatever is left."""
    if is_running():
        with suppress(ProcessLookupError):
            os.kill(group, signal.SIGTERM)
    deadline = time.monotonic() + GRACE_SECONDS
    while is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def _stop_orphan(group: int) -> None:
    def exists() -> bool:
        try:
            return os.getpgid(group) == group
        except ProcessLookupError:
            return False

    stop(group, exists)


if __name__ == "__main__":
    groups: list[int] = []
    for written in map(int, sys.stdin):
        groups = [written, *groups] if written > 0 else [each for each in groups if each != -written]
    for orphan in groups:
        _stop_orphan(orphan)
