"""The importer of each kind of file."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from common.tables import sheets
from common.tables.table import Column, candidates
from common.text import Text, joined, text
from customers.importing import File, Options, Plan
from customers.uploads.models import Upload

# In the order of recognition. They load on first use, since profiles bring heavy libraries.
_PACKAGES = {
    Upload.Kind.CONTRACTS.value: "customers.contract_files",
    Upload.Kind.READINGS.value: "customers.metering.reading_files",
    Upload.Kind.PROFILES.value: "customers.metering.profile_files",
}


class Importer(Protocol):
    COLUMNS: Sequence[Column]

    def recognises(self, path: Path) -> bool: ...

    def read(self, files: list[File], options: Options) -> Plan: ...

    def undo(self, source: int) -> None: ...


def importer(kind: str) -> Importer:
    return cast(Importer, import_module(_PACKAGES[kind]))


def recognise(path: Path) -> str:
    """A file's kind, or nothing."""
    return next((kind for kind in _PACKAGES if importer(kind).recognises(path)), "")


def near_misses(path: Path) -> Iterator[Text]:
    """For each kind whose columns the file mostly has, those that it lacks."""
    readings = sheets.readings_of(path)
    for kind in _PACKAGES:
        for table in candidates(readings, importer(kind).COLUMNS)[:1]:
            if 0 < 2 * len(table.missing) < len(table.places):
                yield text("It is like a known table, but lacks the columns: {columns}.", columns=joined(table.missing))
