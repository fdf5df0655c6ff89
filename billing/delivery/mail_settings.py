"""The mail server that was entered in the browser, in a file that only its owner reads.

It is read for each connection, so every process follows a change at once.
"""

import json
import os
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend

from billing.delivery import smtp
from billing.delivery.outbox import OutboxBackend

MICROSOFT_HOSTS = ("smtp.office365.com", "smtp-legacy.office365.com", "smtp-mail.outlook.com")
# What Microsoft 365 takes from one mailbox.
MICROSOFT_PER_MINUTE = 30


@dataclass(frozen=True, kw_only=True)
class MailSettings:
    host: str = ""
    port: int = 587
    # `starttls`, `tls` or `none`.
    security: str = "starttls"
    user: str = ""
    # With a `tenant`, it is the secret of the application that signs in to Microsoft 365.
    password: str = field(default="", repr=False)
    tenant: str = ""
    client_id: str = ""
    # Zero is no limit.
    per_minute: int = 0
    # The server has taken a test message.
    tested: bool = False
    print_only: bool = False

    def backend(self, **options: Any) -> BaseEmailBackend:
        if not self.host:
            return OutboxBackend(**options)
        options |= {"host": self.host, "port": self.port, "username": self.user, "password": self.password}
        if self.tenant:
            options["application"] = smtp.Application(self.tenant, self.client_id, self.password)
        return smtp.Backend(use_tls=self.security == "starttls", use_ssl=self.security == "tls", **options)


def backend(**options: Any) -> BaseEmailBackend:
    """Django's EMAIL_BACKEND, unless EMAIL_URL is set."""
    return load().backend(**options)


def is_overridden() -> bool:
    return f"{__name__}.{backend.__name__}" != settings.EMAIL_BACKEND


def prints_only() -> bool:
    return not is_overridden() and load().print_only


def per_minute() -> int:
    return settings.MAIL_PER_MINUTE or (0 if is_overridden() else load().per_minute)


def has_microsoft_password() -> bool:
    """Microsoft 365 ends signing in with one."""
    server = get_connection()
    at_microsoft = getattr(server, "host", "").lower().rstrip(".") in MICROSOFT_HOSTS
    return at_microsoft and bool(getattr(server, "password", "")) and not getattr(server, "application", None)


def load() -> MailSettings:
    try:
        return MailSettings(**json.loads(Path(settings.MAIL_FILE).read_text()))
    except FileNotFoundError:
        return MailSettings()


def store(entered: MailSettings) -> None:
    path = Path(settings.MAIL_FILE)
    # It is made with mode 600, and renamed once it is whole.
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as fresh:
        json.dump(asdict(entered), fresh)
    os.replace(fresh.name, path)
