"""The admin holds the tariffs and nothing else. Signing in, passwords and users have the product's own pages."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _

from common.access.backend import ADMIN_APP
from common.access.roles import Role, has_role


class Site(admin.AdminSite):
    site_title = site_header = "Taryfikator"
    index_title = _("Tariffs")
    enable_nav_sidebar = False

    def register(self, model_or_iterable: Any, *args: Any, **options: Any) -> None:
        """Django and the libraries register their users, groups and secret keys unasked."""
        models = [model_or_iterable] if isinstance(model_or_iterable, type(Model)) else model_or_iterable
        super().register([model for model in models if model._meta.app_label == ADMIN_APP], *args, **options)

    def has_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, Role.VIEWER)

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("password_change")
