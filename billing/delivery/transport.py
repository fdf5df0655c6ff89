"""Handing one message to the mail server, and knowing afterwards whether it went."""

import smtplib
from contextlib import closing, suppress
from dataclasses import dataclass
from enum import Enum, auto

from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.backends.smtp import EmailBackend as SmtpBackend
from django.core.mail.message import sanitize_address

from billing.delivery.outbox import ONLY_KEPT, OutboxBackend
from common.text import Text, text


class Verdict(Enum):
    SENT = auto()
    TRY_LATER = auto()
    REFUSED = auto()
    UNSURE = auto()


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    problem: Text | None = None
    # What the server said as it took the message.
    reply: str = ""


class Transport:
    """One connection for a batch of messages, opened again after any trouble."""

    def __init__(self, backend: BaseEmailBackend | None = None) -> None:
        self._backend = backend or get_connection()
        self._unreachable: Outcome | None = None

    def connect(self) -> Outcome | None:
        """The failure, if any. It is remembered, so that a batch waits for a dead server only once."""
        if self._unreachable is None:
            try:
                self._backend.open()
            except (OSError, ValueError) as error:
                self._unreachable = _no_connection(error)
        return self._unreachable

    def send(self, message: EmailMessage) -> Outcome:
        if isinstance(self._backend, SmtpBackend):
            assert self._backend.connection
            outcome = _converse(self._backend.connection, message)
        else:
            try:
                self._backend.send_messages([message])
                outcome = Outcome(Verdict.SENT, ONLY_KEPT if isinstance(self._backend, OutboxBackend) else None)
            except OSError as error:
                outcome = Outcome(Verdict.TRY_LATER, text("The mail could not be kept: {cause}", cause=_cause(error)))
        if outcome.verdict is not Verdict.SENT:
            self.close()
        return outcome

    def close(self) -> None:
        with suppress(OSError):
            self._backend.close()


def send_now(message: EmailMessage, backend: BaseEmailBackend | None = None) -> Outcome:
    with closing(Transport(backend)) as transport:
        return transport.connect() or transport.send(message)


def _converse(server: smtplib.SMTP, message: EmailMessage) -> Outcome:
    """Django's own sending hides refused recipients, and at which step a connection broke."""
    data = message.message().as_bytes(linesep="\r\n")
    refused: dict[str, tuple[int, bytes]] = {}
    try:
        server.ehlo_or_helo_if_needed()
        options = ["BODY=8BITMIME"] if server.has_extn("8bitmime") else []
        code, reply = server.mail(sanitize_address(message.from_email, "utf-8"), options)
        if code != 250:
            return _refusal(code, _reply(code, reply))
        for address in message.to:
            code, reply = server.rcpt(sanitize_address(address, "utf-8"))
            if code not in (250, 251):
                refused[address] = code, reply
    except OSError as error:
        return _no_connection(error)
    replies = "; ".join(f"{address}: {_reply(*answer)}" for address, answer in refused.items())
    if set(refused) == set(message.to):
        return _refusal(min(code for code, _ in refused.values()), replies)
    try:
        code, reply = server.data(data)
    except smtplib.SMTPDataError as error:
        code, reply = error.smtp_code, _bytes(error.smtp_error)
    except OSError as error:
        return _unsure(_cause(error))
    if code == 250:
        partly = text("Sent, but not to every address: {replies}", replies=replies) if refused else None
        return Outcome(Verdict.SENT, partly, _reply(code, reply))
    return _refusal(code, _reply(code, reply)) if 400 <= code < 600 else _unsure(_reply(code, reply))


def _refusal(code: int, reply: str) -> Outcome:
    verdict = Verdict.REFUSED if code >= 500 else Verdict.TRY_LATER
    return Outcome(verdict, text("The mail server answered: {reply}", reply=reply))


def _no_connection(error: Exception) -> Outcome:
    return Outcome(Verdict.TRY_LATER, text("No connection to the mail server: {cause}", cause=_cause(error)))


def _unsure(cause: str) -> Outcome:
    problem = text("The mail server did not confirm the message, so it may have gone: {cause}", cause=cause)
    return Outcome(Verdict.UNSURE, problem)


def _bytes(reply: bytes | str) -> bytes:
    return reply if isinstance(reply, bytes) else reply.encode()


def _reply(code: int, reply: bytes) -> str:
    # PostgreSQL cannot store a zero byte.
    return " ".join(f"{code} {reply.decode(errors='replace')}".replace("\0", "").split())[:300]


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _reply(error.smtp_code, _bytes(error.smtp_error))
    return str(error)[:300] or type(error).__name__
