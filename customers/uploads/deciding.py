"""What a clerk does with an upload: send it, have it read again, store it, discard it or undo it."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from common.text import Refusal, text
from common.work import batched
from customers.importing import File
from customers.models import Contract, DeliveryPoint
from customers.signals import data_changed
from customers.uploads import keeping, kinds
from customers.uploads.models import Upload
from customers.uploads.work import QUEUE

State = Upload.State


def send(sent: list[File], *, kind: str = "", ppe: str = "", mapping: int | None = None, user: str = "") -> Upload:
    """Keeps the files and queues their reading. What is beyond the limits is refused at once."""
    with keeping.unpacked(sent) as files:
        copies = keeping.copies(files)
    with transaction.atomic():
        upload = Upload.objects.create(name=keeping.title(sent), kind=kind, ppe=ppe, mapping=mapping, sent_by=user)
        keeping.attach(upload, copies)
        QUEUE.wake()
    return upload


@transaction.atomic
def read_again(pk: int, *, kind: str, ppe: str, mapping: int | None) -> None:
    upload = _locked(pk, State.REFUSED, State.PREVIEWED)
    upload.kind, upload.ppe, upload.mapping = kind, ppe, mapping
    upload.summary, upload.unknown_layout = {}, False
    _queue(upload, State.WAITING)


@transaction.atomic
def approve(pk: int, *, replace: bool, user: str = "") -> None:
    upload = _locked(pk, State.PREVIEWED)
    if upload.needs_replace and not replace:
        raise Refusal(text("Some values differ from stored ones. Tick the box to replace them, or discard the import."))
    upload.replace, upload.stored_by = replace, user
    _queue(upload, State.STORING)


@transaction.atomic
def discard(pk: int) -> None:
    upload = _locked(pk, State.WAITING, State.PREVIEWED, State.REFUSED)
    upload.state, upload.summary, upload.errors = State.DISCARDED, {}, []
    upload.save()
    files = [each.file for each in upload.files.all()]
    upload.files.all().delete()
    transaction.on_commit(lambda: [file.delete(save=False) for file in files])


@transaction.atomic
def undo(pk: int, user: str = "") -> None:
    upload = _locked(pk, State.STORED)
    touched = {int(point): date.fromisoformat(day) for point, day in upload.touched.items()}
    _refuse_if_billed(upload, touched)
    kinds.importer(upload.kind).undo(upload.pk)
    remaining = {
        point: touched[point]
        for batch in batched(touched, 5000)
        for point in DeliveryPoint.objects.filter(pk__in=batch).values_list("pk", flat=True)
    }
    if remaining:
        data_changed.send(None, points=remaining)
    upload.state, upload.undone_at, upload.undone_by = State.UNDONE, timezone.now(), user
    upload.save()


def _refuse_if_billed(upload: Upload, touched: dict[int, date]) -> None:
    for batch in batched(sorted(touched), 5000):
        # Locked, so that no invoice is issued between this check and the undoing.
        contracts = Contract.objects.filter(point__in=batch).order_by("pk").select_for_update()
        for number, point, at, until in contracts.values_list("number", "point", "invoiced_at", "invoiced_until"):
            if at and until and upload.stored_at and at >= upload.stored_at and until >= touched[point]:
                raise Refusal(
                    text(
                        "This import has been billed: contract {contract} is invoiced until {day}. "
                        "Import the right values instead, and issue corrections.",
                        contract=number,
                        day=until,
                    )
                )


def _locked(pk: int, *states: str) -> Upload:
    upload = Upload.objects.select_for_update().get(pk=pk)
    if upload.state not in states:
        raise Refusal(text("This import has moved on since the page was shown."))
    return upload


def _queue(upload: Upload, state: str) -> None:
    upload.state, upload.progress, upload.errors, upload.claimed_at, upload.attempts = state, 0, [], None, 0
    upload.save()
    QUEUE.wake()
