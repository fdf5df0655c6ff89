"""Changes that an administrator makes to users."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction

from common.access import lockout
from common.access.history import recording
from common.access.roles import Role, given_roles, set_roles
from common.locking import take_turn
from common.text import Refusal, Text, joined, text


@transaction.atomic
def save(user: User, roles: Iterable[str]) -> None:
    # Or two administrators could each remove the other.
    take_turn("administrators")
    before = _named(given_roles(user) if user.pk else [])
    user.save()
    set_roles(user, roles)
    if not any(each.has_usable_password() for each in User.objects.filter(is_superuser=True, is_active=True)):
        raise Refusal(text("This is the last administrator who can sign in. Give that role to someone else first."))
    if (after := _named(given_roles(user))) != before:
        recording.note(user, text("Roles"), before, after)


@transaction.atomic
def unlock(user: User) -> None:
    if user.username in lockout.locked_names():
        recording.note(user, text("Locked out"), text("yes"), text("no"))
    lockout.unlock(user.username)


def _named(roles: list[Role]) -> Text:
    return joined(recording.wording(role.label) for role in roles)
