"""Reading and storing uploads in the background. Storing reads the files again, so nothing waits in a worker."""

import logging
import time
from contextlib import closing
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from common.text import Refusal, Text, joined, text
from common.work import Queue
from customers.importing import File, Options, Plan
from customers.uploads import effect, keeping, kinds, summary
from customers.uploads.models import Upload

log = logging.getLogger(__name__)
State = Upload.State
MOST_ATTEMPTS = 3
_SECONDS_BETWEEN_REPORTS = 1
_STALE = text("The stored data changed after this preview was made, so nothing was stored. Look at it again.")
_FAILED = text("The import failed unexpectedly, and nothing was stored. The cause is in the server's log.")


class _Withdrawn(Exception):
    """The upload was discarded, or another worker has taken it over."""


class _Job:
    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        # Matches only while the upload is this worker's.
        self._own = Upload.objects.filter(pk=upload.pk, state=upload.state, attempts=upload.attempts)
        self._reported = time.monotonic()

    def run(self) -> None:
        try:
            if self.upload.attempts > MOST_ATTEMPTS:
                raise Refusal(text("Reading was cut short several times. Try smaller files."))
            self._work()
        except _Withdrawn:
            pass
        except Refusal as refusal:
            self._finish(State.REFUSED, *refusal.reasons)
        except Exception:
            if self._own.exists():
                log.exception("Import %s failed", self.upload.pk)
                self._finish(State.REFUSED, _FAILED)

    def _work(self) -> None:
        upload = self.upload
        files = [File(each.name, each.path) for each in upload.files.all()]
        upload.kind = upload.kind or self._recognise(files)
        importer = kinds.importer(upload.kind)
        options = Options(ppe=upload.ppe, mapping=upload.mapping, midnight=upload.midnight, progress=self._report)
        try:
            plan = importer.read(files, options)
        except Refusal:
            if upload.kind == Upload.Kind.PROFILES:
                upload.unknown_layout = not all(importer.recognises(file.path) for file in files)
            raise
        with closing(plan):
            self._renew(95)
            if upload.state == State.STORING:
                self._store(plan)
            else:
                self._finish(State.PREVIEWED, summary=self._previewed(plan))

    def _previewed(self, plan: Plan) -> dict[str, Any]:
        preview = plan.preview()
        return summary.dump(preview) | {"effect": [each.dump() for each in effect.tried(self.upload, plan, preview)]}

    def _recognise(self, files: list[File]) -> str:
        if self.upload.mapping:
            return Upload.Kind.PROFILES
        found: dict[str, str] = {}
        for file in files:
            self._report(0)
            if kind := kinds.recognise(file.path):
                found.setdefault(kind, file.name)
        if len(found) > 1:
            mixed = text(
                "These hold different kinds of data: {files}. Send each kind by itself.", files=joined(found.values())
            )
            raise Refusal(mixed)
        if not found:
            # An empty or damaged file is refused here, for a better reason.
            hints = list(kinds.near_misses(files[0].path))
            self.upload.unknown_layout = True
            unknown = text("The layout is not known. Choose what the file holds, or compare it with a template.")
            raise Refusal(*hints or [unknown])
        return next(iter(found))

    def _store(self, plan: Plan) -> None:
        seen = self.upload.summary
        try:
            with transaction.atomic():
                # The lock keeps other workers off, however long storing takes.
                if not self._own.select_for_update().exists():
                    raise _Withdrawn
                # The clerk agreed to what the preview showed, and no more.
                stored = keeping.store(self.upload, plan)
                if stored.conflicting > seen["conflicting"] or stored.doubtful > seen.get("doubtful", 0):
                    raise Refusal(_STALE)
        except Refusal:
            self._finish(State.PREVIEWED, _STALE, summary=self._previewed(plan))

    def _report(self, percent: int) -> None:
        if time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._renew(percent * 95 // 100)

    def _renew(self, percent: int) -> None:
        """Progress also renews the lease."""
        self._reported = time.monotonic()
        if not self._own.update(progress=percent, claimed_at=timezone.now()):
            raise _Withdrawn

    def _finish(self, state: str, *errors: Text, **fields: Any) -> None:
        self._own.update(
            state=state,
            kind=self.upload.kind,
            unknown_layout=self.upload.unknown_layout,
            errors=[error.dump() for error in errors],
            claimed_at=None,
            **fields,
        )


def _waiting() -> QuerySet[Upload]:
    return Upload.objects.filter(state__in=[State.WAITING, State.STORING])


def _do(ids: list[int]) -> None:
    for pk in ids:
        with transaction.atomic():
            _waiting().filter(pk=pk).update(attempts=F("attempts") + 1)
            upload = _waiting().filter(pk=pk).first()
        if upload:
            _Job(upload).run()


QUEUE = Queue("customers.uploads.tasks.read_uploads", _waiting, _do, batch=1, lease=timedelta(minutes=5))
