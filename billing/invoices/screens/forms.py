from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices import numbering
from billing.invoices.models import Operator
from common.forms import MonthField, Styled, checked
from customers import identifiers
from customers.screens.forms import PartyFields


class MonthForm(Styled, forms.Form):
    month = MonthField(label=_("Month"))


class DateForm(Styled, forms.Form):
    issue_date = forms.DateField(label=_("Issue date"), initial=timezone.localdate)


class IssueForm(DateForm):
    reviewed = forms.CharField(widget=forms.HiddenInput)


class CorrectionForm(DateForm):
    wide: tuple[str, ...] = ("reason",)

    reason = forms.CharField(label=_("Reason"), max_length=240, help_text=_("It is printed on the correction."))


class ReviewedCorrectionForm(CorrectionForm, IssueForm):
    pass


class CancelForm(CorrectionForm):
    wide = ("reason", "reissue")

    reissue = forms.BooleanField(
        label=_("Issue a new invoice for the same days, with today's data"), required=False, initial=True
    )


class DismissForm(Styled, forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=240)
    reviewed = forms.CharField(widget=forms.HiddenInput)


def _next_number(label: Any) -> forms.IntegerField:
    hint = _("Only to continue the series of an earlier system: the number that comes next.")
    return forms.IntegerField(label=label, required=False, min_value=1, max_value=10**9, help_text=hint)


class OperatorForm(Styled, PartyFields, forms.ModelForm):
    sections = (
        ("", ("name", "nip", "email", "phone", "street", "postal_code", "city", "footer")),
        (_("Payments"), ("account", "bank", "payment_days")),
        (_("Numbering"), ("number_pattern", "next_invoice", "series_day", "correction_pattern", "next_correction")),
    )
    wide = ("name", "footer", "account")

    next_invoice = _next_number(_("Next invoice number"))
    next_correction = _next_number(_("Next correction number"))
    series_day = forms.DateField(
        label=_("For documents dated"),
        initial=timezone.localdate,
        help_text=_("Chooses the year and month of the series."),
    )

    class Meta:
        model = Operator
        fields = (
            "name", "nip", "email", "phone", "street", "postal_code", "city", "footer", "account", "bank",
            "payment_days", "number_pattern", "correction_pattern",
        )  # fmt: skip

    def clean_account(self) -> str:
        return checked(identifiers.account, self.cleaned_data["account"])

    def clean_number_pattern(self) -> str:
        return checked(numbering.check_pattern, self.cleaned_data["number_pattern"])

    def clean_correction_pattern(self) -> str:
        pattern = checked(numbering.check_pattern, self.cleaned_data["correction_pattern"])
        if pattern == self.cleaned_data.get("number_pattern"):
            raise forms.ValidationError(_("Corrections need a series of their own."))
        return pattern
