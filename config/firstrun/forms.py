import re
from ipaddress import ip_address
from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from billing.delivery.mail_settings import MailSettings
from common.forms import Styled


class LeaveForm(Styled, forms.Form):
    wide = ("understood",)

    understood = forms.BooleanField(label=_("I understand that none of this will be in the new installation."))

    def __init__(self, *args: Any, additions: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not additions:
            del self.fields["understood"]


class FirstUserForm(Styled, BaseUserCreationForm):
    class Meta:
        model = User
        fields = ("username", "email")
        field_classes = {"username": UsernameField}
        help_texts = {"username": _("Without spaces."), "email": _("For a forgotten password.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password1"].help_text = _("At least 8 characters, and not a common password.")
        self.fields["password2"].help_text = ""


def _plain_letters(value: str) -> None:
    # Python's SMTP client can send nothing else.
    if not (value.isascii() and value.isprintable()):
        raise forms.ValidationError(_("Letters with accents cannot be used to sign in to a mail server."))


class MailForm(Styled, forms.Form):
    sections = (
        (_("Mail server (SMTP)"), ("host", "port", "security", "user", "password")),
        (_("Test message"), ("to",)),
    )

    host = forms.CharField(label=_("Server"), max_length=253, help_text=_("Your mail provider gives these details."))
    port = forms.IntegerField(label=_("Port"), min_value=1, max_value=65535)
    security = forms.ChoiceField(
        label=_("Encryption"),
        choices=[
            ("starttls", _("STARTTLS (port 587)")),
            ("tls", _("SSL/TLS (port 465)")),
            ("none", _("none (port 25)")),
        ],
    )
    user = forms.CharField(
        label=_("Login"),
        max_length=250,
        required=False,
        validators=[_plain_letters],
        widget=forms.TextInput(attrs={"autocomplete": "off"}),
    )
    password = forms.CharField(
        label=_("Password"),
        max_length=500,
        required=False,
        strip=False,
        validators=[_plain_letters],
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )
    to = forms.EmailField(label=_("Send it to"))

    def __init__(self, *args: Any, stored: MailSettings, **options: Any) -> None:
        super().__init__(*args, **options)
        self._stored = stored
        self.initial.update(host=stored.host, port=stored.port, security=stored.security, user=stored.user)
        if stored.password:
            self.fields["password"].help_text = _("A password is stored. Leave this empty to keep it.")

    def clean_host(self) -> str:
        host: str = self.cleaned_data["host"]
        try:
            ip_address(host)
        except ValueError:
            if not re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*\.?", host):
                raise forms.ValidationError(_("Give only the server's name, such as smtp.example.com.")) from None
        return host

    def clean(self) -> None:
        if self.errors:
            return
        typed = self.cleaned_data
        if typed["password"] and not typed["user"]:
            self.add_error("user", _("A password needs a login."))
        elif typed["user"] and not typed["password"]:
            # A stored password is never shown to another server, or sent in another way.
            if all(typed[name] == getattr(self._stored, name) for name in ("host", "port", "security", "user")):
                typed["password"] = self._stored.password
            else:
                self.add_error("password", _("Type the password for this server and login."))

    def entered(self) -> MailSettings:
        return MailSettings(**{name: value for name, value in self.cleaned_data.items() if name != "to"})
