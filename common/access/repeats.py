"""Makes every form safe to send twice, as a double click on a slow line does.

Each drawing of a page masks its CSRF token differently. So two requests with the same token and the same fields are one
form sent twice: the second waits for the first, and is led to the same place. The same fields with another token, as
after Back and Save, may be meant, so the form asks.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.urls import is_valid_path
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from common import doubts
from common.access import rules
from common.access.models import Submission
from common.access.roles import Role
from common.views import referrer

REMEMBERED = timedelta(hours=12)
# Seconds that a repeat waits for the first request.
PATIENCE = 30.0


class Repeats:
    """It stands outside `History`, which tells it whether a request stored anything."""

    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if not _may_do_harm(request):
            return self.get_response(request)
        key, content = _digest(request), _digest(request, without=("csrfmiddlewaretoken", doubts.ANSWER))
        if answer := _wait_for_turn(request, key):
            return answer
        request.saved_before = Submission.objects.filter(content=content).exists()
        response = self.get_response(request)
        own = Submission.objects.filter(key=key)
        recording = getattr(request, "recording", None)
        if recording and recording.wrote() and response.status_code < 400:
            own.update(led_to=response.get("Location") or referrer(request, "/"), content=content)
        else:
            own.delete()
        return response


def _may_do_harm(request: Any) -> bool:
    """Reading, a live result, signing in and a user's own settings are harmless to repeat."""
    if request.method != "POST" or "HX-Request" in request.headers or not request.user.is_authenticated:
        return False
    match = is_valid_path(request.path_info)
    rule = rules.rule_of(match.namespace, match.url_name) if match else None
    if not rule or not isinstance(rule.write, Role) or not rules.meets(request.user, rule.write):
        return False
    return bool(request.POST.get("csrfmiddlewaretoken"))


def _digest(request: Any, without: tuple[str, ...] = ()) -> str:
    fields = [each for each in request.POST.lists() if each[0] not in without]
    files = [(name, each.name, each.size) for name, sent in request.FILES.lists() for each in sent]
    sent = repr([request.user.pk, request.get_full_path(), fields, files])
    # Keyed, because some forms hold a password.
    return salted_hmac(__name__, sent, algorithm="sha256").hexdigest()


def _wait_for_turn(request: Any, key: str) -> HttpResponse | None:
    """The answer to a repeat, or None once this request is the one to do the work."""
    deadline = time.monotonic() + PATIENCE
    while True:
        first = Submission.objects.filter(key=key).first()
        if first is None and _claim(key):
            return None
        if first and first.led_to:
            messages.info(request, _("This form was sent twice, and was saved once."))
            return HttpResponseRedirect(first.led_to)
        if time.monotonic() >= deadline:
            messages.warning(request, _("This form was already sent. Look at the result before you send it again."))
            return HttpResponseRedirect(referrer(request, "/"))
        time.sleep(0.1)


def _claim(key: str) -> bool:
    try:
        with transaction.atomic():
            Submission.objects.filter(at__lt=timezone.now() - REMEMBERED).delete()
            Submission.objects.create(key=key)
    except IntegrityError:
        return False
    return True
