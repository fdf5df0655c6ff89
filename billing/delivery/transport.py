"""Handing one message to the mail server, and knowing afterwards whether it went."""

import re
import smtplib
from contextlib import closing, suppress
from dataclasses import dataclass, field
from enum import Enum, auto

from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.backends.smtp import EmailBackend as SmtpBackend
from django.core.mail.message import sanitize_address

from billing.delivery import blame
from billing.delivery.blame import Blame
from billing.delivery.outbox import ONLY_KEPT, OutboxBackend
from billing.delivery.smtp import NoToken
from common.text import Text, text


class Verdict(Enum):
    SENT = auto()
    TRY_LATER = auto()
    REFUSED = auto()
    UNSURE = auto()
    # The message has not gone, through no fault of its own.
    SERVER_FAULT = auto()


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    problem: Text | None = None
    # What the server said as it took the message, or the code alone if it refused.
    reply: str = ""
    # The code of a refusal that may be the server's fault as well as the message's.
    unclear: int = 0
    # The addresses that were put off while the message went to others, with the server's answers.
    put_off: dict[str, str] = field(default_factory=dict)


class Transport:
    """One connection for many messages, opened again after any trouble."""

    def __init__(self, backend: BaseEmailBackend | None = None) -> None:
        self._backend = backend or get_connection()
        self._unreachable: Outcome | None = None
        self._used = False

    def serves(self, backend: BaseEmailBackend) -> bool:
        """Whether its connection is open, and to the same server and account."""
        names = ("host", "port", "username", "password", "use_tls", "use_ssl", "application")
        same = all(getattr(backend, name, None) == getattr(self._backend, name, None) for name in names)
        return same and bool(getattr(self._backend, "connection", None))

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
            # Servers end a connection that was idle, or has carried enough messages.
            if self._used and outcome.verdict is Verdict.SERVER_FAULT and outcome.reply in ("", "421"):
                self.close()
                return self.connect() or self.send(message)
            self._used = True
            if outcome.verdict in (Verdict.TRY_LATER, Verdict.REFUSED) and _reset(self._backend.connection):
                return outcome
        else:
            try:
                self._backend.send_messages([message])
                outcome = Outcome(Verdict.SENT, ONLY_KEPT if isinstance(self._backend, OutboxBackend) else None)
            except OSError as error:
                outcome = Outcome(
                    Verdict.SERVER_FAULT, text("The mail could not be kept: {cause}", cause=_cause(error))
                )
        if outcome.verdict is not Verdict.SENT:
            self.close()
        return outcome

    def close(self) -> None:
        self._used = False
        with suppress(OSError):
            self._backend.close()


def send_now(message: EmailMessage, backend: BaseEmailBackend | None = None) -> Outcome:
    with closing(Transport(backend)) as transport:
        return transport.connect() or transport.send(message)


def _converse(server: smtplib.SMTP, message: EmailMessage) -> Outcome:
    """Django's own sending hides refused recipients, and at which step a connection broke."""
    data = message.message().as_bytes(linesep="\r\n")
    refused: dict[str, tuple[int, str, Blame]] = {}
    try:
        server.ehlo_or_helo_if_needed()
        options = ["BODY=8BITMIME"] if server.has_extn("8bitmime") else []
        code, reply = server.mail(sanitize_address(message.from_email, "utf-8"), options)
        if code != 250:
            return _refusal(code, _reply(code, reply), Blame.SERVER)
        for address in message.to:
            code, reply = server.rcpt(sanitize_address(address, "utf-8"))
            if code not in (250, 251):
                words = _reply(code, reply)
                refused[address] = code, words, blame.of(code, words, to_recipient=True)
                if refused[address][2] is Blame.SERVER:
                    return _refusal(code, words, Blame.SERVER)
    except OSError as error:
        return _no_connection(error)
    replies = "; ".join(f"{address}: {words}" for address, (_, words, _) in refused.items())
    if set(refused) == set(message.to):
        code, _, blamed = min(refused.values(), key=lambda each: each[0])
        return _refusal(code, replies, blamed)
    try:
        code, reply = server.docmd("DATA")
        if code == 354:
            server.send(re.sub(rb"(?m)^\.", b"..", data).removesuffix(b"\r\n") + b"\r\n")
    except OSError as error:
        return _no_connection(error)
    if code == 354:
        # A server delivers nothing before this last line, so only from here on is there any doubt.
        try:
            code, reply = server.docmd(".")
        except OSError as error:
            return _unsure(_cause(error))
    words = _reply(code, reply)
    if code == 250:
        put_off = {address: each[1] for address, each in refused.items() if each[0] < 500}
        replies = "; ".join(f"{address}: {each[1]}" for address, each in refused.items() if address not in put_off)
        partly = text("Sent, but not to every address: {replies}", replies=replies) if replies else None
        return Outcome(Verdict.SENT, partly, words, put_off=put_off)
    return _refusal(code, words, blame.of(code, words, to_recipient=False)) if 400 <= code < 600 else _unsure(words)


def _reset(server: smtplib.SMTP) -> bool:
    """Whether the connection can carry the next message."""
    try:
        return server.rset()[0] == 250
    except OSError:
        return False


def answered(reply: str) -> Text:
    return text("The mail server answered: {reply}", reply=reply)


def _refusal(code: int, reply: str, blamed: Blame) -> Outcome:
    own = Verdict.REFUSED if code >= 500 else Verdict.TRY_LATER
    verdict = Verdict.SERVER_FAULT if blamed is Blame.SERVER else own
    return Outcome(verdict, answered(reply), str(code), unclear=code if blamed is Blame.UNCLEAR else 0)


def _no_connection(error: Exception) -> Outcome:
    if isinstance(error, smtplib.SMTPAuthenticationError | NoToken):
        return Outcome(Verdict.SERVER_FAULT, text("Signing in to the mail server failed: {cause}", cause=_cause(error)))
    return Outcome(Verdict.SERVER_FAULT, text("No connection to the mail server: {cause}", cause=_cause(error)))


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
