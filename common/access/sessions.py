"""A user who is deactivated loses their sessions, and does not get them back on being activated again."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.dispatch import Signal
from django.utils import timezone

# Sent with `user` before they are stored as deactivated, or as active again.
shut_out = Signal()
# The entry of a session that has passed the password, and waits for the second factor.
HALFWAY = "password_accepted"


def before_saving(instance: User, raw: bool, update_fields: Any, **_: Any) -> None:
    """Activation counts too, for those who were deactivated in some way that sent no signal."""
    if raw or not instance.pk or (update_fields and "is_active" not in update_fields):
        return
    if User.objects.filter(pk=instance.pk, is_active=not instance.is_active).exists():
        _end_all(instance)
        shut_out.send(User, user=instance)


def _end_all(user: User) -> None:
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        held = session.get_decoded()
        if str(user.pk) in (held.get("_auth_user_id"), str(held.get(HALFWAY, {}).get("user"))):
            session.delete()
