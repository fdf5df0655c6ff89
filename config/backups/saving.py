"""Making a backup while work goes on: one snapshot of the database, and the files that its rows name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from common.text import Refusal, text
from config import release
from config.backups import archive, credentials, documents, tables
from config.backups.schema import Schema

_ATTEMPTS = 3


class _Overtaken(Exception):
    """A file of the snapshot was deleted, together with its row, before it could be copied."""


def save(path: Path, *, with_secrets: bool = False) -> list[str]:
    """Returns the files that the storage has lost. A backup without them is still better than none."""
    _check_place(path)
    for _attempt in range(_ATTEMPTS):
        try:
            return _save(path, with_secrets)
        except _Overtaken:
            continue
    raise Refusal(text("Files were being deleted throughout the backup, so none was made. Try again."))


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise Refusal(text("There is no folder {folder}.", folder=str(path.parent)))
    if path.exists() and not (path.is_file() and _is_replaceable(path)):
        raise Refusal(text("{file} exists and is not a backup, so it is not overwritten.", file=str(path)))
    if path.resolve().is_relative_to(Path(settings.MEDIA_ROOT).resolve()):
        raise Refusal(text("Keep the backup outside the folder of documents."))


def _is_replaceable(path: Path) -> bool:
    try:
        return not path.stat().st_size or bool(next(archive.members(path)))
    except Refusal:
        return False


def _save(path: Path, with_secrets: bool) -> list[str]:
    with archive.writing(path) as writer:
        with _snapshot():
            schema = Schema.installed()
            if not schema.migrations:
                raise Refusal(text("The database is not set up. Run the command `setup` first."))
            if schema.is_from_later_release:
                raise Refusal(text("The database comes from a later release of Taryfikator. Install that first."))
            writer.begin(_manifest(schema))
            missing = [name for name in documents.names(schema) if not _copy(writer, name)]
            for table, model in schema.models.items():
                for number, chunk in enumerate(tables.chunks(model), 1):
                    writer.add(f"tables/{table}/{number}.jsonl", chunk)
        if not all(documents.is_named(schema, name) for name in missing):
            raise _Overtaken
        for name, content in credentials.gather(with_secrets=with_secrets).items():
            writer.add(f"settings/{name}", content)
    return missing


def _manifest(schema: Schema) -> archive.Manifest:
    described = {table: tables.describe(model) for table, model in schema.models.items()}
    return archive.Manifest(
        release=release.VERSION, made_at=timezone.now(), migrations=schema.migrations, tables=described
    )


def _copy(writer: archive.Writer, name: str) -> bool:
    if not archive.is_plain(name):
        return False
    try:
        file = default_storage.open(name)
    except FileNotFoundError:
        return False
    with file:
        writer.copy(f"documents/{name}", file, file.size)
    return True


@contextmanager
def _snapshot() -> Iterator[None]:
    """A transaction that sees one moment, and holds up no writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    sqlite: Any = connection
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic():
            yield
    finally:
        sqlite.transaction_mode = usual
