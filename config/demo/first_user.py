"""The user of an installation that has none."""

from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User

from config.secret import stored_secret

NAME = "admin"


def password_file() -> Path:
    return Path(settings.DATA_DIR) / "admin-password"


def password() -> str | None:
    """Creates the user if there is nobody. Returns the generated password for as long as it signs them in."""
    path = password_file()
    if not User.objects.exists():
        User.objects.create_superuser(NAME, password=stored_secret(path, 12))
    user = User.objects.filter(username=NAME, is_active=True).first()
    if user and path.exists() and user.check_password(generated := stored_secret(path)):
        return generated
    path.unlink(missing_ok=True)
    return None
