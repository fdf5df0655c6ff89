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
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.backends.smtp import EmailBackend as SmtpBackend

from billing.delivery.outbox import OutboxBackend


@dataclass(frozen=True, kw_only=True)
class MailSettings:
    host: str = ""
    port: int = 587
    # `starttls`, `tls` or `none`.
    security: str = "starttls"
    user: str = ""
    password: str = field(default="", repr=False)
    # The server has taken a test message.
    tested: bool = False
    print_only: bool = False

    def backend(self, **options: Any) -> BaseEmailBackend:
        if not self.host:
            return OutboxBackend(**options)
        options |= {"host": self.host, "port": self.port, "username": self.user, "password": self.password}
        return SmtpBackend(use_tls=self.security == "starttls", use_ssl=self.security == "tls", **options)


def backend(**options: Any) -> BaseEmailBackend:
    """Django's EMAIL_BACKEND, unless EMAIL_URL is set."""
    return load().backend(**options)


def is_overridden() -> bool:
    return f"{__name__}.{backend.__name__}" != settings.EMAIL_BACKEND


def prints_only() -> bool:
    return not is_overridden() and load().print_only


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
