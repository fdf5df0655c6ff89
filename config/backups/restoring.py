"""Restoring a backup in one transaction: its own release's tables are made and filled, and then upgraded."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from billing.invoices import guards
from common.text import Refusal, Text, text
from config import installing, release
from config.backups import aftermath, archive, credentials, documents, saving, schema, tables
from config.backups.archive import Manifest
from config.backups.schema import Schema

# Apps and tables that hold nothing of an operator's own: `setup`, a start or a visitor fills them.
_NOT_DATA = {"tariffs", "firstrun", "contenttypes", "sessions", "axes", "access", "auth_permission", "auth_group"}


@dataclass
class Restored:
    manifest: Manifest
    warnings: list[Text] = field(default_factory=list)


def restore(path: Path, *, force: bool = False, resume: bool = False) -> Restored:
    """`resume` says that nothing was issued or sent after the backup, as when an installation is moved."""
    manifest = archive.check(path)
    recorded, present = _schema_of(manifest), Schema.installed()
    done, stamp = Restored(manifest), f"{timezone.localtime():%Y-%m-%d-%H%M%S-%f}"
    if present.is_from_later_release:
        raise Refusal(text("The database comes from a later release of Taryfikator. Restore into an empty one."))
    if _has_data(present):
        if not force:
            raise Refusal(text("This installation already has data. To replace it with the backup, add --force."))
        kept = Path(settings.DATA_DIR) / f"before-restore-{stamp}.tar.gz"
        saving.save(kept)
        done.warnings.append(text("What was here before is kept in {file}.", file=str(kept)))
    aside = Path(settings.DATA_DIR) / f"replaced-{stamp}"
    with ExitStack() as undo:
        with documents.placing(aside) as placing, _transaction():
            recorded.replace(present)
            for added in credentials.put(_load(path, manifest, recorded, placing)):
                undo.callback(added.unlink)
            _upgrade(manifest, recorded)
            if not resume:
                done.warnings += aftermath.hold_back() + aftermath.numbers()
        undo.pop_all()
    if aside.exists():
        done.warnings.append(text("Stored files that differed from the backup are in {folder}.", folder=str(aside)))
    done.warnings += credentials.lacking()
    # Without statistics, the first queries on a large database would be planned blindly.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    return done


def _schema_of(manifest: Manifest) -> Schema:
    recorded = Schema(manifest.migrations)
    if recorded.is_from_later_release:
        raise archive.newer(manifest.release)
    expected = {table: set(tables.columns(model)) for table, model in recorded.models.items()}
    if not expected or expected != {table: set(each.columns) for table, each in manifest.tables.items()}:
        raise Refusal(text("The backup's tables are not those of any release that this one can upgrade."))
    return recorded


def _has_data(present: Schema) -> bool:
    for table, model in present.models.items():
        rows = model._base_manager.all()
        if table == "invoices_operator":
            rows = rows.filter(made_up=False)
        elif table == "tariffs_tariff":
            rows = rows.exclude(code__in=installing.shipped_codes())
        elif {table, model._meta.app_label} & _NOT_DATA:
            continue
        if rows.exists():
            return True
    return False


@contextmanager
def _transaction() -> Iterator[None]:
    """SQLite alters tables only with foreign keys off, and turns them off only outside a transaction."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def _load(path: Path, manifest: Manifest, recorded: Schema, placing: documents.Placing) -> dict[str, bytes]:
    """Returns the files of settings."""
    found = {}
    for member in archive.members(path):
        folder, _, name = member.name.partition("/")
        if folder == "documents" and name:
            placing.put(name, member)
        elif folder == "settings":
            found[name] = member.read()
        elif folder == "tables":
            table = name.partition("/")[0]
            try:
                tables.load(recorded.models[table], manifest.tables[table].columns, member.read())
            except (DataError, IntegrityError) as error:
                raise _unfit(error, table) from error
            except (ArithmeticError, KeyError, TypeError, ValueError) as error:
                raise archive.damaged() from error
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise _unfit(error, "*") from error
    for table, model in recorded.models.items():
        if model._base_manager.count() != manifest.tables[table].rows:
            raise archive.damaged()
        tables.continue_ids(model, manifest.tables[table].last_id)
    return found


def _unfit(error: Exception, table: str) -> Refusal:
    cause = str(error).strip()[:500]
    return Refusal(
        text("Nothing was restored. The database refused a row of {table}: {cause}", table=table, cause=cause)
    )


def _upgrade(manifest: Manifest, recorded: Schema) -> None:
    if not recorded.is_latest:
        executor = MigrationExecutor(connection, schema.settle)
        executor.migrate(executor.loader.graph.leaf_nodes())
    if not recorded.is_latest or manifest.release != release.VERSION:
        installing.install()
    guards.install()
