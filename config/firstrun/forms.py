import re
from ipaddress import ip_address
from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from billing.delivery.mail_settings import MICROSOFT_HOSTS, MICROSOFT_PER_MINUTE, MailSettings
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


def _printable(value: str) -> None:
    if not value.isprintable():
        raise forms.ValidationError(_("It holds an invisible character. Type it instead of pasting it."))


class MailForm(Styled, forms.Form):
    sections = (
        (_("Mail server (SMTP)"), ("host", "port", "security", "user", "password", "per_minute")),
        (_("Microsoft 365 (OAuth)"), ("tenant", "client_id", "secret")),
        (_("Test message"), ("to",)),
    )
    folded = (1,)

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
        validators=[_printable],
        widget=forms.TextInput(attrs={"autocomplete": "off"}),
    )
    password = forms.CharField(
        label=_("Password"),
        max_length=500,
        required=False,
        strip=False,
        validators=[_printable],
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )
    per_minute = forms.IntegerField(
        label=_("Messages a minute, at most"),
        required=False,
        min_value=1,
        max_value=10_000,
        help_text=_("Empty is no limit, or 30 at Microsoft 365."),
    )
    tenant = forms.RegexField(
        r"^[A-Za-z0-9][A-Za-z0-9.-]*$",
        label=_("Directory (tenant) ID"),
        max_length=100,
        required=False,
        strip=True,
        help_text=_("The server is smtp.office365.com, the login is the mailbox, and the password stays empty."),
    )
    client_id = forms.RegexField(
        r"^[A-Za-z0-9-]+$", label=_("Application (client) ID"), max_length=100, required=False, strip=True
    )
    secret = forms.CharField(
        label=_("Client secret"),
        max_length=500,
        required=False,
        validators=[_printable],
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text=_("Its value, not its ID."),
    )
    to = forms.EmailField(label=_("Send it to"))

    def __init__(self, *args: Any, stored: MailSettings, **options: Any) -> None:
        super().__init__(*args, **options)
        self._stored = stored
        self.initial.update(host=stored.host, port=stored.port, security=stored.security, user=stored.user)
        self.initial.update(tenant=stored.tenant, client_id=stored.client_id, per_minute=stored.per_minute or None)
        if stored.password:
            kept = self.fields["secret" if stored.tenant else "password"]
            kept.help_text = _("A password is stored. Leave this empty to keep it.")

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
        oauth = any(typed[name] for name in ("tenant", "client_id", "secret"))
        if oauth:
            self._clean_oauth()
        elif typed["password"] and not typed["user"]:
            self.add_error("user", _("A password needs a login."))
        secret = "secret" if oauth else "password"
        if not self.errors and typed["user"] and not typed[secret]:
            # A stored password is never shown to another server, or sent in another way.
            same = ("host", "port", "security", "user", "tenant", "client_id")
            if self._stored.password and all(typed[name] == getattr(self._stored, name) for name in same):
                typed[secret] = self._stored.password
            else:
                self.add_error(secret, _("Type the password for this server and login."))

    def _clean_oauth(self) -> None:
        typed = self.cleaned_data
        if typed["security"] == "none":
            self.add_error("security", _("OAuth needs encryption."))
        if typed["password"]:
            self.add_error("password", _("Leave the password empty when signing in by OAuth."))
        for name in ("user", "tenant", "client_id"):
            if not typed[name]:
                self.add_error(name, _("OAuth needs this."))

    def entered(self) -> MailSettings:
        typed = {name: value for name, value in self.cleaned_data.items() if name not in ("to", "secret")}
        at_microsoft = typed["tenant"] or typed["host"].lower() in MICROSOFT_HOSTS
        typed["password"] = self.cleaned_data["secret"] or typed["password"]
        typed["per_minute"] = typed["per_minute"] or (MICROSOFT_PER_MINUTE if at_microsoft else 0)
        return MailSettings(**typed)
