"""The base of every management command."""

import os
from argparse import ArgumentTypeError
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError, connection
from django.utils import translation

from common import doubts
from common.access.history import recording
from common.display import say
from common.periods import parse_month
from common.tables import cells
from common.text import Refusal, Text, text

T = TypeVar("T")
# As SQLite and PostgreSQL put it.
_FULL_DISK = ("disk is full", "disk i/o error", "no space left", "could not extend")


class Command(BaseCommand):
    """Speaks the shell's language, and turns what can go wrong into a message instead of a traceback."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        shell = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG", "")
        with translation.override("pl" if shell.startswith("pl") else "en"):
            try:
                name = self.__module__.rpartition(".")[2]
                with recording.command(name, _subject(options)), doubts.warning(self._doubt):
                    output = super().execute(*args, **options)
                # Output that is sent to a full disk must fail here, and not as Python exits.
                self.stdout.flush()
                return output
            except Refusal as refusal:
                raise CommandError("\n".join(map(say, refusal.reasons))) from refusal
            except DatabaseError as error:
                raise CommandError(say(_database_trouble(error))) from error
            except BrokenPipeError:
                return None
            except OSError as error:
                raise CommandError(f"{error.filename or ''}: {error.strerror or error}".lstrip(": ")) from error

    def tell(self, message: Text) -> None:
        self.stdout.write(say(message))

    def warn(self, message: Text) -> None:
        self.stderr.write(say(message), style_func=str)

    def _doubt(self, doubt: Text) -> None:
        self.warn(text("Warning: {finding}", finding=doubt))


def _subject(options: dict[str, Any]) -> str:
    month, file = options.get("month"), options.get("file")
    return f"{month:%Y-%m}" if isinstance(month, date) else Path(file or "").name


def _database_trouble(error: DatabaseError) -> Text:
    """It advises `setup` only where that would help."""
    cause = str(error).strip()
    if any(sign in cause.lower() for sign in _FULL_DISK):
        return text("The database could not write: {cause}. Free some space on its disk, and try again.", cause=cause)
    try:
        if "django_migrations" not in connection.introspection.table_names():
            return text("The database is not set up. Run the command `setup` first.")
        if _lags_behind():
            return text("The database failed: {cause}. After an upgrade, run `setup`.", cause=cause)
    except DatabaseError:
        pass
    return text("The database failed: {cause}.", cause=cause)


def _lags_behind() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _argument(read: Callable[[str], T]) -> Callable[[str], T]:
    def convert(written: str) -> T:
        try:
            return read(written)
        except Refusal as refusal:
            raise ArgumentTypeError(str(refusal)) from None

    return convert


month_argument: Callable[[str], date] = _argument(parse_month)
day_argument: Callable[[str], date] = _argument(cells.day)


def file_argument(written: str) -> Path:
    if not Path(written).is_file():
        raise ArgumentTypeError(f"there is no file {written}")
    return Path(written)
