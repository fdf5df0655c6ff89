"""A user's own password and second factor."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate
from django.contrib.auth import views as auth
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django_otp.util import random_hex

from common.access import two_factor
from common.access.roles import given_roles
from common.forms import Styled
from common.text import Refusal
from common.views import FormPage

_KEY = "proposed_key"


def page(request: Any) -> HttpResponse:
    user = request.user
    context = {
        "roles": [role.label for role in given_roles(user)],
        "two_factor": two_factor.is_on(user),
        "codes_left": two_factor.codes_left(user),
    }
    return render(request, "access/account.html", context)


class ChangePassword(auth.PasswordChangeView):
    template_name, success_url = "registration/password.html", reverse_lazy("access:account")

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("The password is changed."))
        return super().form_valid(form)


class PasswordForm(Styled, forms.Form):
    """An unattended browser must not be enough to change the second factor."""

    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )

    def __init__(self, *args: Any, request: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.request = request

    def clean_password(self) -> str:
        if not authenticate(self.request, username=self.request.user.username, password=self.cleaned_data["password"]):
            raise forms.ValidationError(_("This is not your password."))
        return ""


class TurnOnForm(PasswordForm):
    code = forms.CharField(
        label=_("Code from the app"),
        max_length=20,
        widget=forms.TextInput(attrs={"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )


@method_decorator(never_cache, name="dispatch")
class _OwnPage(FormPage):
    request: Any
    form_class: Any = PasswordForm
    subject = _("My account")
    # Whether the page is for those who have a second factor, or for those who have none.
    when_on = True

    def dispatch(self, request: Any, *args: Any, **route: Any) -> Any:
        if two_factor.is_on(request.user) != self.when_on:
            return redirect(self.back())
        return super().dispatch(request, *args, **route)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.request}

    def back(self) -> str:
        return reverse("access:account")


class TurnOn(_OwnPage):
    title, button, when_on = _("Two-factor sign-in"), _("Turn on"), False
    template_name, form_class = "access/two_factor.html", TurnOnForm

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        device = two_factor.proposed(self.request.user, self.request.session.setdefault(_KEY, random_hex(20)))
        picture = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
        key = " ".join(wrap(b32encode(device.bin_key).decode(), 4))
        return super().get_context_data(picture=picture, key=key, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        key = self.request.session.get(_KEY) or random_hex(20)
        try:
            codes = two_factor.turn_on(self.request.user, key, form.cleaned_data["code"])
        except Refusal as refusal:
            form.refuse(refusal, "code")
            return self.form_invalid(form)
        del self.request.session[_KEY]
        return render(self.request, "access/recovery_codes.html", {"codes": codes})


class NewCodes(_OwnPage):
    title, button, intro = _("Recovery codes"), _("Make new codes"), _("The codes that you have now will stop working.")

    def form_valid(self, form: Any) -> HttpResponse:
        return render(self.request, "access/recovery_codes.html", {"codes": two_factor.renew_codes(self.request.user)})


class TurnOff(_OwnPage):
    title, button = _("Two-factor sign-in"), _("Turn off")
    intro, done = _("Your password alone will then sign you in."), _("Two-factor sign-in is off.")

    def save(self, form: Any) -> str:
        two_factor.turn_off(self.request.user)
        return self.back()
