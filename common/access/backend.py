"""Checks passwords unless the name is locked out, and derives the admin's permissions from roles."""

from typing import Any

from axes.backends import AxesStandaloneBackend
from django.contrib.auth.backends import ModelBackend

from common.access.roles import Role, has_role

ADMIN_APP = "tariffs"


class Backend(AxesStandaloneBackend, ModelBackend):
    def authenticate(self, request: Any, username: Any = None, password: Any = None, **others: Any) -> Any:
        if request is not None:
            AxesStandaloneBackend.authenticate(self, request, username, password, **others)
        return ModelBackend.authenticate(self, request, username, password, **others)

    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        app, _, action = perm.partition(".")
        return app == ADMIN_APP and has_role(
            user_obj, Role.VIEWER if action.startswith("view_") else Role.TARIFF_EDITOR
        )

    def has_module_perms(self, user_obj: Any, app_label: str) -> bool:
        return app_label == ADMIN_APP and has_role(user_obj, Role.VIEWER)
