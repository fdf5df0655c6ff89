from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef import credentials, validity
from billing.delivery.ksef.models import DUTY_BEGINS, EXEMPTIONS_END, Environment, Outage
from common.forms import Styled
from common.text import Refusal, text

# Far more than any certificate or key.
_MOST_BYTES = 100_000


def _secret(label: object) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, required=False, strip=False, widget=widget)  # type: ignore[arg-type]


class SettingsForm(Styled, forms.Form):
    sections = (
        ("", ("environment", "duty_from")),
        (_("Log in with a certificate"), ("certificate", "key", "password")),
        (_("Or with a token"), ("token",)),
    )
    wide = ("environment", "token")

    environment = forms.ChoiceField(
        label=_("Environment"),
        choices=Environment.choices,
        help_text=_("Only production has legal force. Each environment has its own token or certificate."),
    )
    duty_from = forms.DateField(
        label=_("KSeF is obligatory from"),
        required=False,
        help_text=_("From this date, a business's invoice without a KSeF number counts as late."),
    )
    certificate = forms.FileField(label=_("Certificate"), required=False)
    key = forms.FileField(label=_("Private key"), required=False)
    password = _secret(_("The key's password"))
    token = _secret(_("KSeF token"))

    def clean_duty_from(self) -> date | None:
        day: date | None = self.cleaned_data["duty_from"]
        if day and not DUTY_BEGINS.replace(month=2) <= day <= EXEMPTIONS_END:
            raise forms.ValidationError(_("The duty begins between 1 February 2026 and 1 January 2027."))
        return day

    def new_credentials(self) -> credentials.Credentials | None:
        """None keeps those that are stored."""
        token, certificate, key = (self.cleaned_data.get(name) for name in ("token", "certificate", "key"))
        if not (token or certificate or key):
            return None
        if self.cleaned_data["environment"] == Environment.OFF:
            raise Refusal(text("KSeF is off. Choose an environment first."))
        if token and not (certificate or key):
            found = credentials.from_token(token)
            validity.check_new_token(found)
            return found
        if token or not (certificate and key):
            raise Refusal(text("Give either a token, or a certificate with its private key."))
        password = self.cleaned_data["password"]
        found = credentials.from_certificate(certificate.read(_MOST_BYTES), key.read(_MOST_BYTES), password)
        validity.check_login(found)
        return found


class OfflineCertificateForm(Styled, forms.Form):
    certificate = forms.FileField(label=_("Certificate"))
    key = forms.FileField(label=_("Private key"))
    password = _secret(_("The key's password"))

    def new_credentials(self) -> credentials.Credentials:
        certificate, key = (self.cleaned_data[name].read(_MOST_BYTES) for name in ("certificate", "key"))
        return credentials.from_certificate(certificate, key, self.cleaned_data["password"])


class OutageForm(Styled, forms.ModelForm):
    wide = ("kind",)

    class Meta:
        model = Outage
        fields = ("kind", "start", "end")


class NumberForm(Styled, forms.Form):
    wide = ("number",)

    number = forms.CharField(label=_("KSeF number"), max_length=60)
