"""Database triggers: an issued document never changes, and no day of a contract is billed twice.

They are set after every `migrate`, because SQLite drops a table's triggers whenever a migration rebuilds it.
"""

from collections.abc import Iterator
from typing import Any

from django.db import connections

from common.text import Text, joined, text

# Tables whose rows never change, and what an attempt is told. An app adds its own when it is loaded.
FROZEN = dict.fromkeys(("invoices_document", "invoices_part"), "An issued document cannot be changed or deleted")
_TWICE_MESSAGE = "A day of this contract is already billed"
_OVERLAP = (
    "NEW.previous_id IS NULL AND EXISTS (SELECT 1 FROM invoices_part p WHERE p.contract_id = NEW.contract_id "
    'AND p."first" <= NEW."last" AND NEW."first" <= p."last")'
)


def _triggers() -> list[tuple[str, str, str, str, str]]:
    """Name, table, event, condition and message."""
    frozen = [
        (f"{table}_no_{event.lower()}", table, event, "1 = 1", message)
        for table, message in FROZEN.items()
        for event in ("UPDATE", "DELETE")
    ]
    return [*frozen, ("invoices_part_once", "invoices_part", "INSERT", _OVERLAP, _TWICE_MESSAGE)]


def remove(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, *_rest in _triggers():
            sqlite = connection.vendor == "sqlite"
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}" if sqlite else f"DROP FUNCTION IF EXISTS {name} CASCADE")


def install(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    if not set(FROZEN) <= set(connection.introspection.table_names()):
        return
    with connection.cursor() as cursor:
        for name, table, event, condition, message in _triggers():
            when = f"BEFORE {event} ON {table} FOR EACH ROW"
            if connection.vendor == "sqlite":
                body = f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{message}'); END"
                cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {name} {when} {body}")
            else:
                body = f"IF {condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END IF;"
                cursor.execute(
                    f"CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql "
                    f"AS $$ BEGIN {body} RETURN NEW; END $$"
                )
                cursor.execute(f"CREATE OR REPLACE TRIGGER {name} {when} EXECUTE FUNCTION {name}()")


def faults(using: str = "default") -> Iterator[Text]:
    """A migration that was killed, or somebody at the database, may have left them dropped or disabled."""
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND pg_table_is_visible(tgrelid)")
        present = {name for (name,) in cursor.fetchall()}
    if missing := [name for name, *_rest in _triggers() if name not in present]:
        yield text(
            "Issued documents are not protected, because these triggers are missing: {names}. Run `setup`.",
            names=joined(missing),
        )
