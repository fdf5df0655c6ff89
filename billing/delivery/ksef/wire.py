"""The HTTP client that the adapter hands to `ksef-client`, whose own takes no transport and hides failures' headers."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import httpx
from django.conf import settings
from ksef_client.config import KsefClientOptions
from ksef_client.exceptions import KsefHttpError
from ksef_client.http import HttpResponse

from billing.delivery.ksef.answers import Trouble
from common.text import text

_TIMEOUT = 30
# A name under a top-level domain of letters, which no way of spelling an IP address is.
_NAME = re.compile(r"([a-z0-9_-]+\.)+(?!localhost$)[a-z]{2,}")


class Wire:
    """`heard` is told the path and the headers of each reply from the API."""

    def __init__(self, url: str, heard: Callable[[str, httpx.Headers], None]) -> None:
        _check_host(httpx.URL(url))
        options, transport = KsefClientOptions(base_url=url), settings.KSEF_TRANSPORT
        self._base, self._heard = options.normalized_base_url(), heard
        self._client = httpx.Client(
            timeout=_TIMEOUT,
            transport=transport,
            headers={"User-Agent": options.user_agent, "Accept": "application/json", "Accept-Encoding": "identity"},
            event_hooks={"request": [] if transport else [lambda request: _check_host(request.url)]},
        )

    def close(self) -> None:
        self._client.close()

    def request(self, method: str, path: str, **asked: Any) -> HttpResponse:
        """A whole address is one in KSeF's file storage, and is never shown a token."""
        in_storage, headers = "://" in path, httpx.Headers(asked.get("headers"))
        if in_storage:
            _check_storage(httpx.URL(path))
            headers.pop("Authorization", None)
        elif not asked.get("skip_auth") and (token := asked.get("refresh_token") or asked.get("access_token")):
            headers["Authorization"] = f"Bearer {token}"
        try:
            reply = self._client.request(
                method,
                path if in_storage else f"{self._base}/{path.lstrip('/')}",
                params=asked.get("params"),
                headers=headers,
                json=asked.get("json"),
                content=asked.get("data"),
            )
        except httpx.TransportError as error:
            raise KsefHttpError(status_code=0, message="No connection") from error
        if not in_storage:
            self._heard(path, reply.headers)
        if reply.status_code not in (asked.get("expected_status") or range(200, 300)):
            raise _failure(reply)
        return HttpResponse(reply.status_code, reply.headers, reply.content)


def _failure(reply: httpx.Response) -> KsefHttpError:
    body = None
    with suppress(ValueError):
        body = reply.json()
    wait = reply.headers.get("Retry-After") if reply.status_code in (429, 502, 503, 504) else None
    return KsefHttpError(status_code=reply.status_code, message="Refused", response_body=body, retry_after_raw=wait)


def _check_host(url: httpx.URL) -> None:
    if settings.KSEF_HOSTS and url.host not in settings.KSEF_HOSTS:
        raise Trouble(text("This installation may not connect to {host}.", host=url.host))


def _check_storage(url: httpx.URL) -> None:
    """A reply names this address, and must not be able to point us at our own machine or at a bare IP address."""
    if url.scheme != "https" or not _NAME.fullmatch(url.host):
        raise ValueError("A storage address must be HTTPS, at a domain name.")
