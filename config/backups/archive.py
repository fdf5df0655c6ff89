"""The file: a gzipped tar that is written and read in one pass, with a manifest first and a checksum last.

A ZIP would not do, because its index, with an entry for each document, is held in memory.
"""

import gzip
import json
import os
import tarfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, Any

from pydantic import AwareDatetime, BaseModel, ValidationError

from common.text import Refusal, text

PRODUCT, FORMAT = "taryfikator", 1
_MANIFEST, _CHECKSUM = "manifest.json", "sha256"
_BLOCK = 2**20
# Far more than a manifest needs, so that another program's file of that name is not read whole.
_LARGEST_MANIFEST = 2**22
_BROKEN = (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError)


class Table(BaseModel):
    columns: list[str]
    rows: int
    # The highest id ever given, which a deleted row may have had.
    last_id: int = 0


class Manifest(BaseModel):
    product: str = PRODUCT
    format: int = FORMAT
    release: str
    made_at: AwareDatetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]


def damaged() -> Refusal:
    return Refusal(text("The backup is damaged or cut short. Use another copy."))


def newer(release: str) -> Refusal:
    return Refusal(
        text("The backup comes from a later release of Taryfikator ({release}). Install that first.", release=release)
    )


def _foreign() -> Refusal:
    return Refusal(text("This file is not a backup of Taryfikator."))


def is_plain(name: str) -> bool:
    """Whether the name stays inside whatever folder it is joined to."""
    return name.isprintable() and "\\" not in name and not {"", ".", ".."} & set(name.split("/"))


@dataclass
class Member:
    """A file in the archive. Whatever is read of it goes into the checksum."""

    name: str
    size: int
    _source: IO[bytes]
    _sum: Any

    def __post_init__(self) -> None:
        self._sum.update(f"{self.name}\n{self.size}\n".encode())

    def read(self, size: int = -1) -> bytes:
        try:
            data = self._source.read(size)
        except _BROKEN as error:
            raise damaged() from error
        self._sum.update(data)
        return data


class Writer:
    def __init__(self, tar: tarfile.TarFile) -> None:
        self._tar, self.sum = tar, sha256()

    def begin(self, manifest: Manifest) -> None:
        self.add(_MANIFEST, manifest.model_dump_json().encode())

    def add(self, name: str, content: bytes) -> None:
        self.copy(name, BytesIO(content), len(content))

    def copy(self, name: str, source: IO[bytes], size: int) -> None:
        header = tarfile.TarInfo(name)
        header.size, header.mode, header.mtime = size, 0o600, int(time.time())
        self._tar.addfile(header, Member(name, size, source, self.sum))
        _forget_members(self._tar)


def _forget_members(tar: Any) -> None:
    """Python 3.11 remembers every header, even of a stream."""
    tar.members.clear()


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file is made with mode 600, and gets its name once it is whole and on the disk."""
    with NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.", suffix=".part", delete=False) as partial:
        try:
            # Most of the bytes are PDFs, which gain nothing from a higher level.
            with (
                gzip.GzipFile("", "wb", compresslevel=3, fileobj=partial) as packed,
                tarfile.open(fileobj=packed, mode="w|") as tar,
            ):
                writer = Writer(tar)
                yield writer
                writer.add(_CHECKSUM, writer.sum.hexdigest().encode())
            partial.flush()
            os.fsync(partial.fileno())
            os.replace(partial.name, path)
        finally:
            Path(partial.name).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def check(path: Path) -> Manifest:
    """Reads all of it, and returns the manifest of a sound archive."""
    found = members(path)
    first = next(found)
    if first.size > _LARGEST_MANIFEST:
        raise _foreign()
    manifest = _manifest(first.read())
    for _member in found:
        pass
    return manifest


def _manifest(content: bytes) -> Manifest:
    try:
        written = json.loads(content)
    except ValueError:
        raise damaged() from None
    if not isinstance(written, dict) or written.get("product") != PRODUCT:
        raise _foreign()
    if isinstance(written.get("format"), int) and written["format"] > FORMAT:
        raise newer(str(written.get("release")))
    try:
        return Manifest(**written)
    except ValidationError:
        raise damaged() from None


def members(path: Path) -> Iterator[Member]:
    """Each in turn. The checksum is judged after the last, so act on them only in a way that can be undone."""
    with path.open("rb") as file:
        if file.read(2) != b"\x1f\x8b":
            raise _foreign()
        file.seek(0)
        try:
            with gzip.GzipFile(fileobj=file) as packed, tarfile.open(fileobj=packed, mode="r|") as tar:
                yield from _checked(tar)
                # gzip judges its own checksum and length only at the very end.
                while packed.read(_BLOCK):
                    pass
        except _BROKEN as error:
            raise damaged() from error


def _checked(tar: tarfile.TarFile) -> Iterator[Member]:
    running, first = sha256(), True
    while header := tar.next():
        _forget_members(tar)
        source = tar.extractfile(header) if header.isreg() and is_plain(header.name) else None
        if source is None or (first and header.name != _MANIFEST):
            raise _foreign() if first else damaged()
        if header.name == _CHECKSUM:
            if source.read(_BLOCK) != running.hexdigest().encode() or tar.next():
                raise damaged()
            return
        member, first = Member(header.name, header.size, source, running), False
        yield member
        while member.read(_BLOCK):
            pass
    raise _foreign() if first else damaged()
