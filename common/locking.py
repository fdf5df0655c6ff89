"""What keeps two people who edit one thing from overwriting each other."""

from hashlib import sha256
from typing import Any

from django.db import connection
from django.db.models import Model
from django.http import HttpRequest

from common.text import Refusal, text


def fingerprint(state: Any) -> str:
    return sha256(repr(state).encode()).hexdigest()


def outdated(request: HttpRequest, version: str) -> bool:
    """Whether the posted form was drawn from another version than this one."""
    return request.POST.get("version", version) != version


def conflict() -> Refusal:
    return Refusal(text("Someone has changed this in the meantime. Open it again."))


def take_turn(name: str) -> None:
    """Holds `name` to the end of the transaction, for what may have no row to lock yet.

    On SQLite every transaction has the database to itself already.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [int(fingerprint(name)[:15], 16)])


def lock_row(record: Model) -> None:
    list(type(record)._base_manager.filter(pk=record.pk).select_for_update(no_key=True).values_list("pk"))
