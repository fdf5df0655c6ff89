import json
from pathlib import Path
from shutil import rmtree

from django.apps import apps
from django.conf import settings
from django.core.management import call_command

from billing.invoices import guards
from config.backups import archive


def everything():
    """Every row as the models read it, and every stored file."""
    rows = {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
    }
    return rows | {path: path.read_bytes() for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()}


def lose_everything():
    guards.remove()
    call_command("flush", interactive=False)
    rmtree(settings.MEDIA_ROOT, ignore_errors=True)


def contents(path):
    return {member.name: member.read() for member in archive.members(path)}


def rewritten(path, changes):
    """A copy with a sound checksum. A change to None drops the file."""
    changed = path.with_name("changed.tar.gz")
    with archive.writing(changed) as writer:
        for name, content in (contents(path) | changes).items():
            if content is not None:
                writer.add(name, content)
    return changed


def with_manifest(path, **changes):
    manifest = json.loads(contents(path)["manifest.json"]) | changes
    return rewritten(path, {"manifest.json": json.dumps(manifest).encode()})
