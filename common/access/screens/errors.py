"""The pages for what is refused, missing or broken."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from common.access.roles import Role, given_roles


def refusal(request: HttpRequest, needed: Role | None) -> HttpResponse:
    held = given_roles(request.user) if request.user.is_authenticated else []
    context = {"needed": needed and needed.label, "held": [role.label for role in held]}
    return render(request, "access/403.html", context, status=403)


def forbidden(request: HttpRequest, exception: Any = None) -> HttpResponse:
    return refusal(request, None)


def not_found(request: HttpRequest, exception: Any = None) -> HttpResponse:
    return render(request, "access/404.html", status=404)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "access/csrf.html", status=403)


def broken(request: HttpRequest) -> HttpResponse:
    """Without the request, because the user and the menu need the database, which may be what failed."""
    return HttpResponse(render_to_string("access/500.html"), status=500)
