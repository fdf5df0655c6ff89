"""Rows as lines of JSON, the same from either database.

They go by plain SQL, past the models' defaults, conversions and signals. Stored JSON stays the text that it is.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models.fields import AutoFieldMixin

from config.backups.archive import Table

_CHUNK_BYTES = 4 * 2**20
_quoted = connection.ops.quote_name


def _moment(value: datetime) -> str:
    """In UTC, as Django writes it to SQLite."""
    return str(value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value)


_WRITERS: dict[str, Callable[[Any], Any]] = {
    "BinaryField": lambda value: b64encode(value).decode(),
    "BooleanField": bool,
    "DateField": date.isoformat,
    "DateTimeField": _moment,
    "DecimalField": lambda value: f"{Decimal(str(value)).normalize():f}",
    # SQLite hands back a bare number as a number.
    "JSONField": str,
    "TimeField": str,
    "UUIDField": lambda value: str(value).replace("-", ""),
}


def _fields(model: Any) -> dict[str, Any]:
    return {field.column: field for field in model._meta.local_concrete_fields if not field.generated}


def _kind(field: Any) -> str:
    return _kind(field.target_field) if field.is_relation else field.get_internal_type()


def _reader(field: Any) -> Callable[[Any], Any] | None:
    if _kind(field) == "BinaryField":
        return b64decode
    if connection.vendor == "postgresql" and _kind(field) == "DateTimeField":
        return lambda value: f"{value}+00"
    if connection.vendor == "postgresql" and _kind(field) == "DecimalField":
        # SQLite keeps surplus places, and Django rounds them on reading, but not in the way that PostgreSQL would.
        return lambda value: Decimal(value).quantize(Decimal(1).scaleb(-field.decimal_places))
    return None


def _converted(row: Any, converters: list[Any]) -> list[Any]:
    pairs = zip(row, converters, strict=True)
    return [value if value is None or convert is None else convert(value) for value, convert in pairs]


def columns(model: Any) -> list[str]:
    return list(_fields(model))


def describe(model: Any) -> Table:
    return Table(columns=columns(model), rows=model._base_manager.count(), last_id=_last_id(model))


def chunks(model: Any) -> Iterator[bytes]:
    """A few megabytes of rows at a time."""
    writers = [_WRITERS.get(_kind(field)) for field in _fields(model).values()]
    names, key = ", ".join(map(_quoted, columns(model))), _quoted(model._meta.pk.column)
    chunk = bytearray()
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {names} FROM {_quoted(model._meta.db_table)} ORDER BY {key}")
        for row in cursor:
            chunk += json.dumps(_converted(row, writers), ensure_ascii=False, separators=(",", ":")).encode() + b"\n"
            if len(chunk) >= _CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
    if chunk:
        yield bytes(chunk)


def load(model: Any, names: list[str], chunk: bytes) -> None:
    fields = _fields(model)
    readers = [_reader(fields[name]) for name in names]
    rows = [_converted(json.loads(line), readers) for line in chunk.splitlines()]
    target = f"{_quoted(model._meta.db_table)} ({', '.join(map(_quoted, names))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(names))})", rows)


def _last_id(model: Any) -> int:
    if not isinstance(model._meta.pk, AutoFieldMixin):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {_sequence(model)}")
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return cursor.fetchone()[0] or 0


def continue_ids(model: Any, last_id: int) -> None:
    """History and journals name deleted rows by their ids, so none may be given again."""
    if not isinstance(model._meta.pk, AutoFieldMixin):
        return
    table = model._meta.db_table
    last_id = max(last_id, model._base_manager.order_by("pk").values_list("pk", flat=True).last() or 0)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Unlike setval, this is undone with the transaction.
            cursor.execute(f"ALTER SEQUENCE {_sequence(model)} RESTART WITH {last_id + 1:d}")
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last_id])


def _sequence(model: Any) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [_quoted(model._meta.db_table), model._meta.pk.column])
        return cursor.fetchone()[0]
