"""Throwaway installations, so that no benchmark touches an operator's data, mail server or KSeF."""

import os
import pickle
import secrets
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar
from urllib.parse import urlsplit

import psycopg

T = TypeVar("T")
_ROOT = Path(__file__).resolve().parents[2]
_CALL = """
import pickle, sys, django
django.setup()
function, arguments = pickle.load(sys.stdin.buffer)
result = function(*arguments)
with open(sys.argv[1], "wb") as file:
    pickle.dump(result, file)
"""


@dataclass(frozen=True)
class Installation:
    folder: Path
    environment: dict[str, str]

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Runs a module's function in a fresh process of this installation."""
        result = self.folder / f"result-{secrets.token_hex(4)}"
        words = [sys.executable, "-c", _CALL, str(result)]
        subprocess.run(words, input=pickle.dumps((function, arguments)), env=self.environment, check=True)
        return pickle.loads(result.read_bytes())

    def command(self, *words: str) -> list[str]:
        """For `subprocess`, with `environment`."""
        return [sys.executable, "-c", "from config.cli import main; main()", *words]

    def manage(self, *words: str) -> None:
        subprocess.run(self.command(*words), env=self.environment, stdout=subprocess.DEVNULL, check=True)


@contextmanager
def installation(postgres: str = "") -> Iterator[Installation]:
    """With the shipped tariffs and a made-up operator, on SQLite or in a new database of the given server."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="taryfikator-benchmark-")))
        own = ("KSEF_", "DOCUMENTS_", "SHARED_DIR", "BROKER_", "HTTPS", "ALLOWED_HOSTS", "DEBUG")
        environment = {
            name: value for name, value in os.environ.items() if not name.endswith("_URL") and not name.startswith(own)
        }
        environment |= {"DATA_DIR": str(folder), "DJANGO_SETTINGS_MODULE": "config.settings", "PYTHONPATH": str(_ROOT)}
        if postgres:
            environment["DATABASE_URL"] = stack.enter_context(_database(postgres))
        made = Installation(folder, environment)
        made.manage("setup", "--example")
        yield made


@contextmanager
def _database(server: str) -> Iterator[str]:
    name = f"taryfikator_benchmark_{secrets.token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def peak_megabytes() -> float:
    """Of this process alone. `getrusage` would start from the peak of the process that started it."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
