"""Bulk writes that can be taken back."""

import zlib
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db import IntegrityError, models, transaction

from common.text import Refusal, Text, text
from common.work import batched
from customers.uploads.models import JournalEntry

BATCH = 1000


def create(source: int | None, rows: Sequence[Any]) -> None:
    for batch in batched(rows, BATCH):
        model = type(batch[0])
        _index(batch)
        model.objects.bulk_create(batch)
        if source:
            created = {row.pk: _checksum(row) for row in batch}
            JournalEntry.objects.create(upload_id=source, model=model._meta.label, created=created)


def update(source: int | None, edits: Sequence[tuple[Any, dict[str, Any]]]) -> None:
    """Saves edited rows, each given with the earlier values of the fields that changed."""
    for batch in batched(edits, BATCH):
        _save([row for row, _ in batch], {name for _, before in batch for name in before})
        if source:
            changed = {
                row.pk: {name: [_plain(value), _plain(getattr(row, name))] for name, value in before.items()}
                for row, before in batch
            }
            JournalEntry.objects.create(upload_id=source, model=batch[0][0]._meta.label, changed=changed)


def changed_ids(source: int, model: type[models.Model]) -> list[int]:
    batches = JournalEntry.objects.filter(upload=source, model=model._meta.label).values_list("changed", flat=True)
    return [int(pk) for changed in batches for pk in changed]


def revert_versions(model: Any, source: int) -> None:
    """Removes the versions that an import brought, and brings back those that it superseded."""
    brought = model.objects.filter(source=source)
    if later := brought.exclude(superseded_at=None).first():
        raise Refusal(_changed_since(later))
    while ids := list(brought.order_by().values_list("pk", flat=True)[:10_000]):
        _delete(model.objects.filter(pk__in=ids))
    try:
        with transaction.atomic():
            model.objects.filter(superseded_by=source).update(superseded_at=None, superseded_by=None)
    except IntegrityError:
        raise Refusal(text("Other values have since taken the place of those that this import replaced.")) from None


def revert(source: int) -> None:
    """Takes back `create` and `update`, the last first. Needs a transaction."""
    entries = JournalEntry.objects.filter(upload=source)
    for pk in list(entries.order_by("-pk").values_list("pk", flat=True)):
        entry = entries.get(pk=pk)
        model = apps.get_model(entry.model)
        if entry.changed:
            _restore(model, entry.changed)
        else:
            _remove(model, entry.created)
    entries.delete()


def _restore(model: Any, changed: dict[str, dict[str, list[Any]]]) -> None:
    rows = list(model.objects.select_for_update().filter(pk__in=changed))
    for row in rows:
        for name, (before, after) in changed[str(row.pk)].items():
            if _plain(getattr(row, name)) != after:
                raise Refusal(_changed_since(row))
            field = model._meta.get_field(name)
            if field.is_relation and before and not field.related_model.objects.filter(pk=before).exists():
                raise Refusal(_changed_since(row))
            setattr(row, name, field.to_python(before))
    if rows:
        _save(rows, {name for fields in changed.values() for name in fields})


def _remove(model: Any, created: dict[str, int]) -> None:
    rows = model.objects.filter(pk__in=created)
    for row in rows.select_for_update():
        if _checksum(row) != created[str(row.pk)]:
            raise Refusal(_changed_since(row))
    # A cascade would take along what someone entered later, such as a contract's further terms.
    for relation in model._meta.related_objects:
        if relation.related_model._meta.app_label in ("customers", "metering"):
            resting = relation.related_model.objects.filter(**{f"{relation.field.name}__in": created}).first()
            if resting:
                raise Refusal(rests_on_it(resting))
    _delete(rows)


def _delete(rows: "models.QuerySet[Any]") -> None:
    try:
        rows.delete()
    except (models.ProtectedError, models.RestrictedError) as error:
        raise Refusal(rests_on_it(next(iter(error.args[1])))) from None


def _changed_since(row: Any) -> Text:
    return text("This has been changed since the import: {kind} {name}.", kind=_kind(row), name=str(row))


def rests_on_it(row: Any) -> Text:
    return text("Something added later rests on this import: {kind} {name}.", kind=_kind(row), name=str(row))


def _kind(row: Any) -> str:
    return str(row._meta.verbose_name)


def _save(rows: list[Any], names: set[str]) -> None:
    type(rows[0]).objects.bulk_update(rows, [*names, *(["search"] if _index(rows) else [])], batch_size=200)


def _index(rows: list[Any]) -> bool:
    if not hasattr(rows[0], "index"):
        return False
    for row in rows:
        row.index()
    return True


def _plain(value: Any) -> Any:
    """The same for a value about to be saved and for that value read back."""
    if value is None or isinstance(value, bool | str):
        return value
    return f"{Decimal(value).normalize():f}" if isinstance(value, Decimal | int) else str(value)


def _checksum(row: Any) -> int:
    # Empty fields are left out, so that an upgrade which adds one does not look like an edit.
    fields = [field for field in row._meta.concrete_fields if field.editable]
    values = sorted((field.attname, _plain(value)) for field in fields if (value := getattr(row, field.attname)))
    return zlib.crc32(repr(values).encode())
