"""Django's SMTP backend, with two more ways to sign in: a password with any letters, and Microsoft's OAuth 2."""

import smtplib
import time
from base64 import b64encode
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend

_SCOPE = "https://outlook.office365.com/.default"
# A token is renewed this many seconds before it expires.
_MARGIN = 300


class NoToken(OSError):
    """Microsoft gave no token. To a caller it is one more way of failing to connect."""


@dataclass(frozen=True)
class Application:
    """An application that is registered in Microsoft Entra, and signs in as itself."""

    tenant: str
    client_id: str
    secret: str = field(repr=False)


_tokens: dict[Application, tuple[str, float]] = {}


def _token(application: Application) -> str:
    token, until = _tokens.get(application, ("", 0.0))
    if time.time() >= until:
        token, lasts = _fetch(application)
        _tokens[application] = token, time.time() + lasts - _MARGIN
    return token


def _fetch(application: Application) -> tuple[str, float]:
    import httpx  # Slow to import, and few installations need it here.

    url = settings.MAIL_TOKEN_URL.format(tenant=quote(application.tenant, safe=""))
    asked = {"client_id": application.client_id, "client_secret": application.secret, "scope": _SCOPE}
    try:
        reply = httpx.post(url, data=asked | {"grant_type": "client_credentials"}, timeout=settings.EMAIL_TIMEOUT)
        answer = reply.json()
        if reply.is_success:
            return str(answer["access_token"]), float(answer["expires_in"])
        cause = str(answer.get("error_description") or answer["error"]).splitlines()[0]
    except (httpx.HTTPError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = repr(error)
    raise NoToken(f"OAuth: {cause}")


def _encoded(words: str) -> str:
    return b64encode(words.encode()).decode()


class _SigningIn(smtplib.SMTP):
    application: Application | None = None

    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        if not self.application and (user + password).isascii():
            return super().login(user, password, **options)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if self.application:
            # A refusal may come as a challenge, which wants an empty answer.
            mechanism, answers = "XOAUTH2", [f"user={user}\1auth=Bearer {_token(self.application)}\1\1", ""]
        elif "PLAIN" in offered:
            mechanism, answers = "PLAIN", [f"\0{user}\0{password}"]
        else:
            mechanism, answers = "LOGIN", [user, password]
        if mechanism not in offered:
            raise smtplib.SMTPNotSupportedError(f"The server does not offer AUTH {mechanism}.")
        code, reply = self.docmd("AUTH", mechanism)
        for answer in answers:
            if code == 334:
                code, reply = self.docmd(_encoded(answer))
        if code != 235:
            if self.application:
                _tokens.pop(self.application, None)
            raise smtplib.SMTPAuthenticationError(code, reply)
        return code, reply


class _SigningInOverTls(_SigningIn, smtplib.SMTP_SSL):
    pass


class Backend(EmailBackend):
    def __init__(self, *args: Any, application: Application | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.application = application

    @property
    def connection_class(self) -> Any:
        def connect(*args: Any, **options: Any) -> smtplib.SMTP:
            server = (_SigningInOverTls if self.use_ssl else _SigningIn)(*args, **options)
            server.application = self.application
            return server

        return connect
