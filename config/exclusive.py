"""Keeps `demo` and `restore` from meeting in one data folder."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

from common.text import Refusal, text


@contextmanager
def alone() -> Iterator[None]:
    with (settings.DATA_DIR / "demo.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(text("Taryfikator is already running on {folder}.", folder=str(settings.DATA_DIR))) from None
        yield
