from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from config.firstrun import invitation

Handler = Callable[[HttpRequest], HttpResponse]


def lead_to_first_user(handle: Handler) -> Handler:
    """While there is nobody to sign in as, the sign-in page would be a dead end."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path == reverse("login") and invitation.is_open():
            return redirect("firstrun:first_user")
        return handle(request)

    return middleware
