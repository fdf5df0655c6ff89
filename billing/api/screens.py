"""The pages on which an administrator manages tokens."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.contrib.auth.mixins import UserPassesTestMixin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views import View

from billing.api import tokens
from billing.api.models import Token
from common.access.roles import Role, has_role
from common.forms import Styled
from common.listing import SearchFilter, Table
from common.text import Refusal
from common.views import FormPage, ListPage


class ForAdministrators(UserPassesTestMixin):
    request: HttpRequest

    def test_func(self) -> bool:
        return has_role(self.request.user, Role.ADMINISTRATOR)


class TokenTable(Table):
    user = tables.Column(order_by="user__username")
    may = tables.Column(_("May now"), empty_values=(), orderable=False)
    created_at = tables.DateTimeColumn()
    used_at = tables.DateTimeColumn(default=_("never"))
    revoked_at = tables.TemplateColumn(template_name="api/revoke.html", verbose_name=_("Revoked"))

    class Meta(Table.Meta):
        model = Token
        fields = ("name", "ending", "user", "may", "created_at", "used_at", "revoked_at")

    def render_may(self, record: Token) -> Any:
        if tokens.allows(record, Role.CLERK):
            return _("read and send")
        return _("only read") if tokens.allows(record, Role.VIEWER) else _("do nothing")


class TokenFilter(SearchFilter):
    search_fields = ("name", "user__username")


class TokenList(ForAdministrators, ListPage):
    title = _("API tokens")
    empty_text = _("No tokens yet. With one, another program can send meter data and read invoices.")
    actions = ((_("New token"), "tokens:token_new"), (_("Description of the API"), "api-v1:openapi-view"))
    table_class, filterset_class = TokenTable, TokenFilter
    queryset = Token.objects.select_related("user").prefetch_related("user__groups")


class TokenForm(Styled, forms.ModelForm):
    wide = ("may_send",)

    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        label=_("Acts for"),
        help_text=_("It can never do more than this user, and stops when the user is switched off."),
    )

    class Meta:
        model = Token
        fields = ("name", "user", "may_send")


class NewToken(ForAdministrators, FormPage):
    title = _("New token")
    intro = _("Every token can read customers, contracts, invoices and balances.")
    button = _("Create the token")
    form_class = TokenForm

    def get_initial(self) -> dict[str, Any]:
        return {"user": self.request.user.pk}

    def back(self) -> str:
        return reverse("tokens:token_list")

    def form_valid(self, form: Any) -> HttpResponse:
        """Without a redirect, which would have to keep the secret somewhere."""
        try:
            secret = tokens.create(**form.cleaned_data, by=self.user)
        except Refusal as refusal:
            form.refuse(refusal)
            return self.form_invalid(form)
        address = self.request.build_absolute_uri(reverse("api-v1:customers"))
        context = {"secret": secret, "name": form.cleaned_data["name"], "address": address}
        response = render(self.request, "api/created.html", context)
        add_never_cache_headers(response)
        return response


class Revoke(ForAdministrators, View):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        tokens.revoke(get_object_or_404(Token, pk=pk), request.user.get_username())
        messages.success(request, _("The token is revoked."))
        return redirect("tokens:token_list")
