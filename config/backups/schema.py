"""The tables as a set of migrations leaves them, which need not be as today's models have them."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from billing.invoices import guards


@cache
def _models(migrations: tuple[tuple[str, str], ...]) -> dict[str, Any]:
    """By the name of their table. They are slow to build, and a restore needs the same ones up to three times."""
    state = MigrationLoader(None, replace_migrations=False).project_state(list(migrations))
    return {
        model._meta.db_table: model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


class Schema:
    def __init__(self, migrations: Iterable[tuple[str, str]]) -> None:
        self.migrations = sorted(migrations)
        # Without the database, and without squashing, so that the names mean the same wherever they were applied.
        loader = MigrationLoader(None, replace_migrations=False)
        known = [key for key in self.migrations if key in loader.graph.nodes]
        self.is_from_later_release = len(known) < len(self.migrations)
        self.is_latest = set(known) == set(loader.graph.nodes)
        self.models = _models(tuple(known))

    @classmethod
    def installed(cls) -> "Schema":
        return cls(MigrationRecorder(connection).applied_migrations())

    def replace(self, old: "Schema") -> None:
        """Leaves these tables, empty and unguarded, in place of the old ones."""
        guards.remove()
        if self.migrations != old.migrations:
            old._drop()
            executor = MigrationExecutor(connection, settle)
            executor.migrate(self.migrations, self._plan(executor))
        # A migration may have added rows, which the backup has too.
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute(f"TRUNCATE {', '.join(map(connection.ops.quote_name, self.models))}")
            else:
                for table in self.models:
                    cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")

    def _plan(self, executor: MigrationExecutor) -> list[Any]:
        whole = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
        return [step for step in whole if (step[0].app_label, step[0].name) in self.migrations]

    def _drop(self) -> None:
        with connection.cursor() as cursor:
            for table in self.models:
                cursor.execute(connection.SchemaEditorClass.sql_delete_table % {"table": f'"{table}"'})
        if self.migrations:
            MigrationRecorder(connection).flush()


def settle(*_: Any) -> None:
    """PostgreSQL alters no table while checks of its foreign keys wait for the end of the transaction."""
    if connection.vendor == "postgresql":
        connection.check_constraints()
