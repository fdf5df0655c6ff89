"""Signing in, in one step or two, and setting a forgotten password."""

from time import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, user_login_failed
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.generic import FormView

from common.access import lockout, resetting, two_factor
from common.access.sessions import HALFWAY

SECONDS_FOR_CODE = 300


class SignIn(auth.LoginView):
    redirect_authenticated_user = True

    def form_valid(self, form: Any) -> HttpResponse:
        user, session = form.get_user(), self.request.session
        session.clear_expired()
        if not two_factor.is_on(user):
            return super().form_valid(form)
        # Nobody is signed in until the code is right, so no page has to ask whether it was.
        session.cycle_key()
        session[HALFWAY] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "until": time() + SECONDS_FOR_CODE,
            "next": self.get_success_url(),
        }
        return redirect("access:code")


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        help_text=_("The six digits from your authenticator app, or one of your recovery codes."),
        widget=forms.TextInput(attrs={"autocomplete": "one-time-code", "autofocus": True, "autocapitalize": "none"}),
    )


@login_not_required
@never_cache
def code(request: HttpRequest) -> HttpResponse:
    halfway = request.session.get(HALFWAY)
    user = halfway and User.objects.filter(pk=halfway["user"], is_active=True).first()
    if not (halfway and user) or halfway["until"] < time() or halfway["password"] != user.get_session_auth_hash():
        request.session.pop(HALFWAY, None)
        return redirect("login")
    form, named = CodeForm(request.POST or None), {"username": user.username}
    if form.is_valid():
        if not AxesProxyHandler.is_allowed(request, named):
            return locked_out(request)
        if two_factor.accepts(user, form.cleaned_data["code"]):
            del request.session[HALFWAY]
            login(request, user)
            return redirect(halfway["next"])
        user_login_failed.send(__name__, credentials=named, request=request)
        form.add_error("code", _("This code is not right, or has been used. Wait for the next one."))
    return render(request, "registration/code.html", {"form": form})


def locked_out(request: HttpRequest, *_details: Any) -> HttpResponse:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds()) // 60
    return render(request, "registration/locked.html", {"minutes": minutes}, status=429)


class AddressForm(forms.Form):
    email = forms.EmailField(label=_("Your e-mail address"), widget=forms.EmailInput(attrs={"autocomplete": "email"}))


@method_decorator(login_not_required, name="dispatch")
class Forgotten(FormView):
    template_name, form_class = "registration/reset.html", AddressForm

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        return super().get_context_data(possible=resetting.possible(), **options)

    def form_valid(self, form: AddressForm) -> HttpResponse:
        if not resetting.possible():
            return self.form_invalid(form)
        resetting.ask(self.request, form.cleaned_data["email"])
        messages.success(self.request, _("If a user has this address, a link is on its way there."))
        return redirect("login")


class NewPassword(auth.PasswordResetConfirmView):
    """It signs nobody in, so a second factor is still asked for."""

    template_name, success_url = "registration/reset_confirm.html", reverse_lazy("login")

    def form_valid(self, form: Any) -> HttpResponse:
        self.request.recording.who = form.user.get_username  # type: ignore[attr-defined]
        lockout.unlock(form.user.username)
        messages.success(self.request, _("The password is set. Sign in with it."))
        return super().form_valid(form)
