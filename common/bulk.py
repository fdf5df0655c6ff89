"""Writing many rows at once."""

from collections.abc import Iterable, Sequence

from django.db import connection, models


def update_each(model: type[models.Model], rows: Iterable[models.Model], names: Sequence[str]) -> None:
    """Stores these fields of each row.

    `bulk_update` builds an expression for each value, and `bulk_create` has PostgreSQL's driver escape JSON into an
    array. With a draft's sheet, either costs as much as the rating.
    """
    quote, meta = connection.ops.quote_name, model._meta
    fields = [field for field in meta.concrete_fields if field.name in names]
    assert len(fields) == len(names)
    settings = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    values = [
        [*(field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields), row.pk] for row in rows
    ]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(meta.db_table)} SET {settings} WHERE id = %s", values)
