"""Mail kept as files instead of being sent, for an installation without a mail server."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import EmailMessage as Parsed
from functools import cached_property
from pathlib import Path
from typing import cast
from uuid import uuid4

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend

from common import files
from common.text import text

# Stands as the problem of a mail that was kept here, so that it never passes for sent, even once there is a server.
ONLY_KEPT = text("No mail server was set, so it reached nobody.")


class OutboxBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.OUTBOX_DIR)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            name = f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{uuid4().hex[:8]}.eml"
            files.write(folder / name, message.message().as_bytes(linesep="\r\n"))
        return len(email_messages)


def in_use() -> bool:
    return isinstance(get_connection(), OutboxBackend)


@dataclass
class Kept:
    """A kept message. Its file is read only when something in it is asked for."""

    path: Path

    @cached_property
    def _parsed(self) -> Parsed:
        return cast(Parsed, message_from_bytes(self.path.read_bytes(), policy=policy.default))

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def kept_at(self) -> datetime | None:
        stated: datetime | None = getattr(self._parsed["Date"], "datetime", None)
        # “-0000” means UTC, and is parsed without a zone.
        return stated.replace(tzinfo=UTC) if stated and not stated.tzinfo else stated

    @property
    def sender(self) -> str:
        return str(self._parsed["From"] or "")

    @property
    def to(self) -> str:
        return str(self._parsed["To"] or "")

    @property
    def subject(self) -> str:
        return str(self._parsed["Subject"] or "")

    @property
    def body(self) -> str:
        part = self._parsed.get_body(("plain",))
        return str(part.get_content()) if part else ""

    @property
    def attachments(self) -> list[tuple[str, bytes]]:
        parts = self._parsed.iter_attachments()
        return [(part.get_filename() or "attachment", cast(bytes, part.get_payload(decode=True))) for part in parts]


def kept() -> list[Kept]:
    """Newest first."""
    return [Kept(path) for path in sorted(Path(settings.OUTBOX_DIR).glob("*.eml"), key=str, reverse=True)]


def find(name: str) -> Kept | None:
    path = Path(settings.OUTBOX_DIR) / f"{name}.eml"
    return Kept(path) if path.stem == name and len(name) < 100 and path.is_file() else None
