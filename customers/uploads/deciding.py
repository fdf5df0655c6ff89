"""What a clerk does with an upload: send it, have it read again, store it, discard it or undo it."""

from datetime import date

from django.db import transaction
from django.db.models import Min, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from common import doubts
from common.periods import DAY
from common.text import Refusal, Text, text
from common.work import batched
from customers.importing import File
from customers.metering.models import Meter, Reading
from customers.models import Contract, DeliveryPoint
from customers.signals import data_changed
from customers.uploads import journal, keeping, kinds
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
def read_again(pk: int, *, kind: str, ppe: str, mapping: int | None, midnight: str = "") -> None:
    upload = _locked(pk, State.REFUSED, State.PREVIEWED)
    upload.kind, upload.ppe, upload.mapping, upload.midnight = kind, ppe, mapping, midnight
    upload.summary, upload.unknown_layout = {}, False
    _queue(upload, State.WAITING)


@transaction.atomic
def approve(pk: int, *, replace: bool, user: str = "", checked: bool = False) -> None:
    """`checked` says that the user has read the preview's doubtful values, and its effect on invoices."""
    upload = _locked(pk, State.PREVIEWED)
    if upload.summary.get("midnight"):
        doubts.forbid(text("Say first which day the readings stamped at midnight close."))
    if upload.needs_replace and not replace:
        raise Refusal(text("Some values differ from stored ones. Tick the box to replace them, or discard the import."))
    if (count := upload.summary.get("doubtful")) and not checked:
        doubts.ask(text("Doubtful values in this import: {count}. The preview lists them.", count=count))
    for effect in () if checked else upload.summary.get("effect", ()):
        doubts.ask(Text.load(effect))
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
    for point, day in _borne_by_readings(upload).items():
        touched[point] = min(day, touched.get(point, day))
    _refuse_if_billed(upload, touched)
    # Without the digits that it gave a meter, any rollover in the past becomes a fall.
    for meters in batched(journal.changed_ids(upload.pk, Meter), 5000):
        touched |= dict.fromkeys(Meter.objects.filter(pk__in=meters).values_list("point", flat=True), date.min)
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


def _borne_by_readings(upload: Upload) -> dict[int, date]:
    """By invoiced point, the first day that the import's readings bear on today.

    That is earlier than when they were stored if a reading before them has gone since.
    """
    same = {name: OuterRef(name) for name in ("meter", "register", "zone")}
    earlier = Reading.objects.current().filter(**same, day__lt=OuterRef("day")).order_by("-day").values("day")
    previous = Coalesce(Subquery(earlier.exclude(method="estimated")[:1]), Subquery(earlier[:1]))
    invoiced = Contract.objects.exclude(invoiced_until=None).values("point")
    brought = Reading.objects.current().filter(source=upload, meter__point__in=invoiced).exclude(register="max_demand")
    rows = brought.order_by().values_list("meter__point").annotate(since=Min(previous))
    return {point: since + DAY for point, since in rows if since}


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
