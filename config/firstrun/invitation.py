"""The key that lets one person create the first user of an empty installation."""

from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare

from common.text import Refusal, text
from config.firstrun.models import Origin
from config.secret import stored_secret


def _file() -> Path:
    return Path(settings.DATA_DIR) / "first-user-key"


def key() -> str:
    return stored_secret(_file(), 24)


def path() -> str:
    return f"{reverse('firstrun:first_user')}?key={key()}"


def is_open() -> bool:
    return _file().exists() and not User.objects.exists()


def fits(shown: str) -> bool:
    try:
        return bool(shown) and constant_time_compare(shown, _file().read_text().strip())
    except FileNotFoundError:
        return False


def withdraw() -> None:
    _file().unlink(missing_ok=True)


@transaction.atomic
def accept(name: str, email: str, password: str) -> User:
    # The lock makes two who hold the key take turns.
    Origin.objects.select_for_update().first()
    if User.objects.exists():
        raise Refusal(text("The first user has already been created. Sign in."))
    transaction.on_commit(withdraw)
    return User.objects.create_superuser(name, email, password)
