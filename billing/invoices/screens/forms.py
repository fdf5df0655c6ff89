from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices import documents, numbering
from billing.invoices.models import Operator
from common.fields import NumberInput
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


class ReasonForm(Styled, forms.Form):
    wide = ("reason",)

    reason = forms.CharField(label=_("Reason"), max_length=240)


class DismissForm(ReasonForm):
    reviewed = forms.CharField(widget=forms.HiddenInput)


def _next_number(label: Any) -> forms.IntegerField:
    hint = _("Only to continue the series of an earlier system: the number that comes next.")
    return forms.IntegerField(label=label, required=False, min_value=1, max_value=10**9, help_text=hint)


class OperatorForm(Styled, PartyFields, forms.ModelForm):
    sections = (
        ("", ("name", "nip", "email", "phone", "street", "postal_code", "city", "website", "footer")),
        (_("Payments"), ("account", "bank", "payment_days")),
        (
            _("Numbering"),
            (
                "number_pattern",
                "next_invoice",
                "series_day",
                "correction_pattern",
                "next_correction",
                "note_pattern",
                "letter_pattern",
            ),
        ),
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
            "name", "nip", "email", "phone", "street", "postal_code", "city", "website", "footer", "account", "bank",
            "payment_days", "number_pattern", "correction_pattern", "note_pattern", "letter_pattern",
        )  # fmt: skip

    def clean_account(self) -> str:
        return checked(identifiers.account, self.cleaned_data["account"])

    def clean(self) -> None:
        taken = set()
        for name in dict.fromkeys(documents.PATTERNS.values()):
            try:
                pattern = checked(numbering.check_pattern, self.cleaned_data.get(name, ""))
                if pattern and numbering.spelt(pattern, 10**9) in taken:
                    raise forms.ValidationError(_("Each kind of document needs a series of its own."))
                taken.add(numbering.spelt(pattern, 10**9))
            except forms.ValidationError as error:
                self.add_error(name, error)


class ExtraForm(Styled, forms.Form):
    wide = ("name",)

    name = forms.CharField(label=_("Name on the invoice"), max_length=200)
    net = NumberInput(label=_("Net, zł"), max_digits=11, decimal_places=2, help_text=_("Negative to subtract."))
    outside_vat = forms.BooleanField(label=_("Outside VAT"), required=False)
