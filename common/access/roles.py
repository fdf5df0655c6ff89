"""The four roles. An administrator is a superuser; each other role is a group of the same name."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import Group
from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    VIEWER = "viewer", _("Viewer")
    CLERK = "clerk", _("Clerk")
    TARIFF_EDITOR = "tariff_editor", _("Tariff editor")
    ADMINISTRATOR = "administrator", _("Administrator")


def given_roles(user: Any) -> list[Role]:
    """The roles that the user was given, without those that they imply."""
    if user.is_superuser:
        return [Role.ADMINISTRATOR]
    names = {group.name for group in user.groups.all()}
    return [role for role in Role if role in names and role != Role.ADMINISTRATOR]


def roles_of(user: Any) -> frozenset[Role]:
    """An administrator has every role, and every role includes the viewer's. Read once for each user object."""
    if not (user and user.is_authenticated and user.is_active):
        return frozenset()
    if user.is_superuser:
        return frozenset(Role)
    if not hasattr(user, "_roles"):
        given = given_roles(user)
        user._roles = frozenset([*given, Role.VIEWER] if given else [])
    return user._roles


def has_role(user: Any, role: Role) -> bool:
    return role in roles_of(user)


def set_roles(user: Any, roles: Iterable[Role | str]) -> None:
    """Replaces the roles of a stored user."""
    wanted = set(map(Role, roles))
    user.is_superuser = Role.ADMINISTRATOR in wanted
    user.save(update_fields=["is_superuser"])
    names = () if user.is_superuser else sorted(role.value for role in wanted)
    user.groups.set([Group.objects.get_or_create(name=name)[0] for name in names])
    vars(user).pop("_roles", None)
