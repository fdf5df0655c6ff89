"""Setting the demonstration aside. A page asks for it, and `demo` does it while no other process is running.

The request is a file that names the folder to move to. It goes last, so a move that was cut short is finished at the
next start.
"""

import os
import shutil
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.conf import settings
from django.db import connections
from django.utils import timezone

from common.text import Refusal, joined, text
from config import installing
from config.demo import first_user
from config.firstrun import demonstration
from config.firstrun.models import Origin

# Set for the processes that `demo` starts, and so can start again.
WATCHED = "TARYFIKATOR_WATCHED"


def _request() -> Path:
    return Path(settings.DATA_DIR) / "leave-demonstration"


def is_watched() -> bool:
    return bool(os.environ.get(WATCHED))


def is_asked() -> bool:
    return _request().exists()


def ask(*, with_additions: bool) -> None:
    if obstacle := demonstration.obstacle():
        raise Refusal(obstacle)
    if not with_additions and (additions := demonstration.additions()):
        raise Refusal(
            text(
                "Data has been added to the demonstration ({additions}). To set it aside too, add --force.",
                additions=joined(additions, "; "),
            )
        )
    # Renamed once it is whole, since `demo` may look at any moment.
    with NamedTemporaryFile("w", dir=settings.DATA_DIR, delete=False) as fresh:
        fresh.write(f"demonstration-{timezone.localtime():%Y-%m-%d-%H%M%S}")
    os.replace(fresh.name, _request())


def finish() -> Path:
    """Leaves an empty installation, and returns the folder that now holds the demonstration."""
    folder, database = Path(settings.DATA_DIR) / _request().read_text(), demonstration.database_file()
    if database is None:
        raise Refusal(text("Setting the demonstration aside was cut short. Start once without DATABASE_URL."))
    connections.close_all()
    folder.mkdir(mode=0o700, exist_ok=True)
    # The database moves last. Once it is there, whatever has its old name belongs to the new installation.
    if not (folder / database.name).exists():
        owned = (settings.MEDIA_ROOT, settings.OUTBOX_DIR, settings.KSEF_DIR, settings.MAIL_FILE)
        beside = (Path(f"{database}-{ending}") for ending in ("wal", "shm"))
        for path in (*owned, first_user.password_file(), *beside, database):
            if path.exists():
                shutil.move(path, folder / path.name)
    installing.install()
    mark_as_real()
    _request().unlink()
    return folder


def mark_as_real() -> None:
    Origin.objects.update_or_create(pk=1, defaults={"real": True})
