"""The API put together."""

import json
from decimal import Decimal
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest
from django.urls import URLPattern
from django.views.decorators.cache import never_cache
from ninja import NinjaAPI, Swagger
from ninja.parser import Parser

from billing.api.v1 import errors, reading, sending


class ExactParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return json.loads(request.body, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_each_once)


def _each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same field twice")
    return found


class Pages(Swagger):
    template = "api/docs.html"


api = NinjaAPI(
    title="Taryfikator",
    version="1",
    description=(
        "Send `Authorization: Bearer TOKEN` with each request. Amounts and quantities come as strings, and may be sent "
        "as strings or numbers. Dates are inclusive. A list's `next` is the address of its next page."
    ),
    urls_namespace="api-v1",
    parser=ExactParser(),
    # Its validator is a service on the internet.
    docs=Pages({"validatorUrl": None, "syntaxHighlight": False, "defaultModelsExpandDepth": 0}),
)
api.add_router("", sending.router)
api.add_router("", reading.router)
errors.install(api)


def urls() -> tuple[list[Any], str, str]:
    """The description is for signed-in users. Everything else asks for a token, and takes no session."""
    patterns, app, namespace = api.urls
    for pattern in patterns:
        if isinstance(pattern, URLPattern) and str(pattern.name) not in ("openapi-view", "openapi-json", "api-root"):
            pattern.callback = login_not_required(never_cache(pattern.callback))
    return patterns, app, namespace
