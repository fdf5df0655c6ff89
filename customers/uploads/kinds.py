"""The importer of each kind of file."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from common.tables import sheets
from common.tables.table import Column, candidates
from common.text import Text, joined, text
from customers.importing import File, Options, Plan
from customers.metering.channels import CHANNELS
from customers.uploads.models import Upload

# In the order of recognition. They load on first use, since profiles bring heavy libraries.
_PACKAGES = {
    Upload.Kind.CONTRACTS.value: "customers.contract_files",
    Upload.Kind.READINGS.value: "customers.metering.reading_files",
    Upload.Kind.PROFILES.value: "customers.metering.profile_files",
}
_NAMES = {
    Upload.Kind.CONTRACTS.value: text("A table of contracts"),
    Upload.Kind.READINGS.value: text("A table of readings"),
    Upload.Kind.PROFILES.value: text("A table of profiles"),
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
    """The columns that the file lacks to be of the kind that it is most like."""
    readings = sheets.readings_of(path)
    tables = {kind: table for kind in _PACKAGES for table in candidates(readings, importer(kind).COLUMNS)[:1]}
    kind = max(tables, key=lambda kind: (len(tables[kind].places), -len(tables[kind].missing)), default="")
    if not kind or len(tables[kind].places) < 2:
        return
    missing = tables[kind].missing
    if kind == Upload.Kind.PROFILES and not tables[kind].titles.keys() & CHANNELS:
        missing.append("active_import")
    if missing:
        yield text("It is like a known table, but lacks the columns: {columns}.", columns=joined(missing))
        titles = (column.aliases.split("|")[0] for column in importer(kind).COLUMNS if column.name in missing)
        yield text("{table} has them under these Polish headers: {titles}.", table=_NAMES[kind], titles=joined(titles))
