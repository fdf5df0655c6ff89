"""Turns saving, superseding and deleting a record of the catalogue into a change."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.db.models import Model, signals
from django.utils import timezone

from common.access.history import recording
from common.access.history.catalogue import catalogue
from common.access.models import Change
from common.text import Value, joined, text
from common.versions import Versioned, superseding


def connect() -> None:
    for model in map(apps.get_model, catalogue().kinds):
        signals.pre_save.connect(_before_saving, model)
        signals.post_save.connect(_saved, model)
        # Versions are not deleted one by one, and a listener would make Django load each row of an undone import.
        if issubclass(model, Versioned):
            superseding.connect(_superseding, model)
        else:
            signals.pre_delete.connect(_deleting, model)


def _before_saving(sender: Any, instance: Any, **_others: Any) -> None:
    if recording.detailed():
        pk = instance.pk or getattr(instance, "predecessor", None)
        instance._before = sender._base_manager.filter(pk=pk).first() if pk else None


def _saved(sender: Any, instance: Any, **_others: Any) -> None:
    if not recording.detailed():
        return
    # Read again, since the instance may hold more than was stored, or hold it in another form.
    before, after = vars(instance).pop("_before", None), sender._base_manager.get(pk=instance.pk)
    rows = _differences(before, after)
    if isinstance(before, User) and before.password != after.password:
        rows.append((text("Password"), "", text("changed")))
    if rows:
        recording.add(after, Change.Verb.CHANGED if before else Change.Verb.ADDED, rows)


def _deleting(instance: Model, origin: Any, **_others: Any) -> None:
    # What goes with its parent needs no line of its own.
    if recording.detailed() and (origin is instance or not isinstance(origin, Model)):
        recording.add(instance, Change.Verb.REMOVED, _differences(instance, None))


def _superseding(rows: Any, **_others: Any) -> None:
    if recording.detailed():
        for row in rows[: recording.MOST_CHANGES]:
            recording.add(row, Change.Verb.REMOVED, _differences(row, None))


def _differences(before: Any, after: Any) -> list[recording.Row]:
    options = (after or before)._meta
    kind = catalogue().kinds[options.label_lower]
    rows: list[recording.Row] = []
    for field in options.concrete_fields:
        listed = field.name in kind.only if kind.only else field.editable and not field.primary_key
        if not listed or field.name == kind.owner.partition(".")[0]:
            continue
        old, new = (each and field.value_from_object(each) for each in (before, after))
        # Of a record that comes or goes, what is empty or left at “no” says nothing.
        unset = not (before and after) and all(each is False or each in (None, "", [], {}) for each in (old, new))
        if old != new and not unset:
            label = recording.wording(kind.labels.get(field.name, field.verbose_name))
            rows.append((label, _shown(field, before), _shown(field, after)))
    return rows


def _shown(field: Any, record: Model | None) -> Value:
    value = getattr(record, field.name) if record else None
    if field.choices and not isinstance(value, list) and value in (labels := dict(field.flatchoices)):
        return recording.wording(labels[value])
    return _plain(value)


def _plain(value: Any) -> Value:
    if value is None:
        return ""
    if isinstance(value, bool):
        return text("yes") if value else text("no")
    if isinstance(value, datetime):
        local = timezone.localtime(value)
        return joined([local.date(), f"{local:%H:%M}"], " ")
    if isinstance(value, dict):
        return joined((joined([str(key), _plain(each)], ": ") for key, each in value.items()), "; ")
    if isinstance(value, list):
        return joined(map(_plain, value), "; ")
    if isinstance(value, Decimal):
        return value.normalize()
    return value if isinstance(value, int | date) else str(value)
