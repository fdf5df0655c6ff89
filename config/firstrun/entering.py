"""The pages between the demonstration and the first sign-in."""

from django.conf import settings
from django.contrib.auth import authenticate, login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django_htmx.http import HttpResponseClientRefresh

from common.text import Refusal, text
from config.firstrun import demonstration, invitation, leaving
from config.firstrun.forms import FirstUserForm, LeaveForm
from config.firstrun.views import for_administrators

_COOKIE = "first_user_key"
_UNWATCHED = text(
    "This server was not started by ./run, so it cannot restart itself. Stop it and its workers, and run ./run --empty."
)


@for_administrators
def leave(request: HttpRequest) -> HttpResponse:
    obstacle = demonstration.obstacle() or (None if leaving.is_watched() else _UNWATCHED)
    additions = [] if obstacle else demonstration.additions()
    form = LeaveForm(request.POST if request.method == "POST" else None, additions=bool(additions))
    if not obstacle and form.is_valid():
        response = _with_key(invitation.key())
        leaving.ask(with_additions=True)
        return response
    context = {"obstacle": obstacle, "additions": additions, "form": form, "folder": settings.DATA_DIR}
    return render(request, "firstrun/leave.html", context)


def _with_key(key: str) -> HttpResponse:
    """In a cookie, since sessions are in the database that is being left, and an address stays in the history."""
    address = reverse("firstrun:first_user")
    response = redirect(address)
    response.set_cookie(
        _COOKIE, key, path=address, httponly=True, samesite="Lax", secure=settings.SESSION_COOKIE_SECURE
    )
    return response


@login_not_required
@never_cache
@sensitive_post_parameters()
def first_user(request: HttpRequest) -> HttpResponse:
    polling = "HX-Request" in request.headers
    if leaving.is_asked():
        return HttpResponse(status=204) if polling else render(request, "firstrun/waiting.html", {"user": None})
    if polling:
        return HttpResponseClientRefresh()
    if not invitation.is_open():
        return redirect("login")
    if invitation.fits(request.GET.get("key", "")):
        return _with_key(request.GET["key"])
    if not invitation.fits(request.COOKIES.get(_COOKIE, "")):
        return render(request, "firstrun/no_key.html", status=403)
    form = FirstUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        name, email, password = (form.cleaned_data[each] for each in ("username", "email", "password1"))
        try:
            invitation.accept(name, email, password)
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            if user := authenticate(request, username=name, password=password):
                login(request, user)
            response = redirect("dashboard")
            response.delete_cookie(_COOKIE, path=request.path)
            return response
    return render(request, "firstrun/first_user.html", {"form": form})
