"""Plain HTTP for a browser on this machine. Every other request gets the redirect, secure cookies and HSTS.

Django's SecurityMiddleware exempts by path only, so these two stand on either side of it. Going by the Host header is
safe: a browser sends a loopback name only to its own machine, and whoever forges one weakens only their own connection.
"""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port

Handler = Callable[[HttpRequest], HttpResponse]


def spare_the_redirect(handle: Handler) -> Handler:
    def middleware(request: Any) -> HttpResponse:
        host, _port = split_domain_port(request.get_host())
        if host not in settings.PLAIN_HTTP_HOSTS or request.is_secure():
            return handle(request)
        request.is_secure = lambda: True
        response = handle(request)
        for cookie in response.cookies.values():
            cookie["secure"] = ""
        return response

    return middleware


def own_up(handle: Handler) -> Handler:
    """Links, the check of a form's origin and HSTS all need the true scheme."""

    def middleware(request: HttpRequest) -> HttpResponse:
        vars(request).pop("is_secure", None)
        return handle(request)

    return middleware
