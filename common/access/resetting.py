"""The mail with a link for setting a password."""

import logging
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from common.access.history import recording
from common.access.models import LinkRequest
from common.text import Refusal, text

log = logging.getLogger(__name__)

PAUSE = timedelta(minutes=5)


def possible() -> bool:
    """Only by a mail server. In the outbox, a folder or a log, other people could read the link."""
    return isinstance(get_connection(), EmailBackend)


def send_link(request: HttpRequest, user: User) -> None:
    if not possible():
        raise Refusal(text("No mail server is set, so a link cannot be sent. Set a password instead."))
    if not (user.email and user.is_active):
        raise Refusal(text("A link can be sent only to an active user with an e-mail address."))
    secret = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    context = {
        "name": user.username,
        "link": request.build_absolute_uri(reverse("access:reset_confirm", args=secret)),
        "minutes": settings.PASSWORD_RESET_TIMEOUT // 60,
    }
    body = render_to_string("registration/reset_mail.html", context)
    sender = import_string(settings.ACCESS_SENDER)() or user.email
    try:
        EmailMessage(_("Your password for Taryfikator"), body, sender, [user.email]).send()
    except (OSError, ValueError) as error:
        raise Refusal(text("The mail server did not take the message: {cause}", cause=str(error))) from None
    recording.note(user, text("Link for setting a password"), "", user.email)


def ask(request: HttpRequest, address: str) -> None:
    """For someone who is not signed in, and so learns nothing of whether the address is known."""
    for user in User.objects.filter(email__iexact=address, is_active=True):
        now = timezone.now()
        first = LinkRequest.objects.get_or_create(user=user, defaults={"at": now})[1]
        if first or LinkRequest.objects.filter(user=user, at__lt=now - PAUSE).update(at=now):
            try:
                send_link(request, user)
            except Refusal as refusal:
                log.error("No link for setting a password went to %s. %s", user.username, refusal)
