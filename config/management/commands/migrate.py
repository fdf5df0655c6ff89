from contextlib import suppress
from typing import Any

from django.core.management.commands import migrate
from django.db import DatabaseError, connections

from billing.invoices import guards


class Command(migrate.Command):
    """Django's own, except that a failure too leaves the issued documents guarded."""

    def handle(self, *args: Any, **options: Any) -> Any:
        try:
            return super().handle(*args, **options)
        except BaseException:
            # Inside a transaction, its rollback brings the triggers back. If they cannot be set, `verify` says so.
            if not connections[options["database"]].in_atomic_block:
                with suppress(DatabaseError):
                    guards.install(options["database"])
            raise
