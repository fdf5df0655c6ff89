from django import forms
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef.by_hand.holding import Choice
from common.forms import Styled
from customers.uploads.forms import FilesField, UploadForm


class ChoiceForm(Styled, forms.Form):
    wide = ("by_hand",)

    by_hand = forms.ChoiceField(
        label=_("An invoice to a business, while sending is off"),
        choices=Choice.choices,
        widget=forms.RadioSelect,
        help_text=_("A held PDF shows the number and its QR code, and has the number in the transfer's title."),
    )


class FilesForm(Styled, forms.Form):
    wide = ("files", "retyped")

    files = FilesField(  # type: ignore[assignment]
        label=_("Files"),
        allow_empty_file=True,
        widget=UploadForm.base_fields["files"].widget,
        help_text=_("Receipts (UPO) as XML, CSV files or workbooks: one, several, or a ZIP of them."),
    )
    retyped = forms.BooleanField(
        label=_("Some of these invoices were typed into another program"),
        required=False,
        help_text=_("Otherwise a receipt is taken only if KSeF got exactly the XML that is stored here."),
    )
