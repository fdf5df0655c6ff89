"""The stored files that rows name: PDFs, uploads and attachments."""

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models import FileField

from common.text import Refusal, text
from config.backups.archive import Member
from config.backups.schema import Schema

_PDFS = "delivery_pdf"


def _columns(schema: Schema) -> list[tuple[Any, str]]:
    """The PDFs come last, since they are many and the only ones that are never deleted."""
    found = [
        (model, field.name)
        for model in schema.models.values()
        for field in model._meta.local_concrete_fields
        if isinstance(field, FileField)
    ]
    # A first `setup` that was cut short may have left only some of the tables.
    return [*found, (schema.models[_PDFS], "file")] if _PDFS in schema.models else found


def names(schema: Schema) -> Iterator[str]:
    for model, field in _columns(schema):
        yield from model._base_manager.exclude(**{field: ""}).order_by("pk").values_list(field, flat=True).iterator()


def is_named(schema: Schema, name: str) -> bool:
    return any(model._base_manager.filter(**{field: name}).exists() for model, field in _columns(schema))


class Placing:
    """Puts files into the storage. One that is in the way, and differs, is moved to the folder `aside`."""

    def __init__(self, journal: IO[str], aside: Path) -> None:
        self._journal, self._aside = journal, aside

    def put(self, name: str, member: Member) -> None:
        with NamedTemporaryFile() as fresh:
            shutil.copyfileobj(member, fresh)
            fresh.flush()
            if default_storage.exists(name) and not self._set_aside(name, Path(fresh.name)):
                return
            self._journal.write(f"{name}\n")
            _store(name, fresh)

    def _set_aside(self, name: str, fresh: Path) -> bool:
        with default_storage.open(name) as stored, NamedTemporaryFile() as copy:
            shutil.copyfileobj(stored, copy)
            copy.flush()
            # Temporary names come round again, and filecmp remembers by name.
            filecmp.clear_cache()
            if filecmp.cmp(copy.name, fresh, shallow=False):
                return False
            (self._aside / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(copy.name, self._aside / name)
        return True

    def undo(self) -> None:
        self._journal.seek(0)
        for line in self._journal:
            name = line.removesuffix("\n")
            if (self._aside / name).is_file():
                with (self._aside / name).open("rb") as earlier:
                    _store(name, earlier)
            else:
                default_storage.delete(name)
        shutil.rmtree(self._aside, ignore_errors=True)


def _store(name: str, content: Any) -> None:
    default_storage.delete(name)
    if (saved := default_storage.save(name, File(content))) != name:
        default_storage.delete(saved)
        raise Refusal(text("Something else is writing {file}. Stop Taryfikator first.", file=name))


@contextmanager
def placing(aside: Path) -> Iterator[Placing]:
    """If the block fails, the storage is put back as it was."""
    with TemporaryFile("w+", encoding="utf-8") as journal:
        placed = Placing(journal, aside)
        try:
            yield placed
        except BaseException:
            placed.undo()
            raise
