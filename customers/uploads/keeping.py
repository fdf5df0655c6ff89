"""Keeping an import with its files, from the moment it is sent until it is stored."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from uuid import uuid4

from django.core.files import File as DjangoFile
from django.db import transaction
from django.utils import timezone

from customers.importing import File, Options, Plan, Preview, Stamp
from customers.uploads import archives, kinds, summary
from customers.uploads.models import SourceFile, Upload


@contextmanager
def unpacked(files: list[File]) -> Iterator[list[File]]:
    with tempfile.TemporaryDirectory() as folder:
        yield archives.unpack(files, Path(folder))


def title(files: list[File]) -> str:
    names = ", ".join(_printable(file.name) for file in files)
    return names if len(names) <= 120 else f"{names[:119]}…"


def _printable(name: str) -> str:
    return "".join(letter for letter in name if letter.isprintable())


def copies(files: list[File]) -> list[SourceFile]:
    kept = []
    for file in files:
        name = _printable(file.name)[-255:]
        source = SourceFile(name=name, size=file.path.stat().st_size)
        suffix = PurePosixPath(name).suffix
        with file.path.open("rb") as opened:
            stored_as = uuid4().hex + (suffix if suffix[1:].isalnum() and len(suffix) < 6 else "")
            source.file.save(stored_as, DjangoFile(opened), save=False)
        kept.append(source)
    return kept


@contextmanager
def _copying(files: list[File]) -> Iterator[Future[list[SourceFile]]]:
    """Makes the copies while the block runs, and removes them unless it attached them."""
    with ThreadPoolExecutor(1) as pool:
        copied = pool.submit(copies, files)
        try:
            yield copied
        finally:
            for source in [] if copied.exception() else copied.result():
                if source.upload_id is None:
                    source.file.delete(save=False)


def attach(upload: Upload, kept: list[SourceFile]) -> None:
    for source in kept:
        source.upload = upload
    SourceFile.objects.bulk_create(kept)


def store(upload: Upload, plan: Plan) -> Preview:
    """Needs a transaction, so that the data and the import's state change together."""
    # Before the writes, so that no invoice that has seen them can look older.
    upload.stored_at = timezone.now()
    preview = plan.store(Stamp(user=upload.stored_by, source=upload.pk), replace=upload.replace)
    upload.state, upload.progress, upload.errors = Upload.State.STORED, 100, []
    upload.summary = summary.dump(preview)
    upload.touched = {point: day.isoformat() for point, day in preview.touched.items()}
    upload.save()
    return preview


def import_now(kind: str, path: Path, options: Options, *, replace: bool, user: str = "") -> Preview:
    """Reads a file or a ZIP once and stores it. An import that changes something is kept, and can be undone."""
    sent = [File(path.name, path)]
    with (
        unpacked(sent) as files,
        closing(kinds.importer(kind).read(files, options)) as plan,
        _copying(files) as copied,
        transaction.atomic(),
    ):
        upload = Upload.objects.create(
            kind=kind,
            name=title(sent),
            replace=replace,
            ppe=options.ppe,
            mapping=options.mapping,
            midnight=options.midnight,
            sent_by=user,
            stored_by=user,
        )
        preview = store(upload, plan)
        if preview.new or preview.conflicting or preview.touched or upload.journal.exists():
            attach(upload, copied.result())
        else:
            upload.delete()
    return preview
