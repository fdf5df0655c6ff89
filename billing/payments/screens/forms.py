from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.payments import collection_accounts, statement, written_off
from billing.payments.models import Entry, Policy
from common import display
from common.fields import NumberInput
from common.forms import Styled, checked
from customers import identifiers
from customers.models import Customer


class DatedForm(Styled, forms.Form):
    day = forms.DateField(label=_("Date"), initial=timezone.localdate)


class MoneyForm(DatedForm):
    amount = NumberInput(label=_("Amount, zł"), max_digits=13, decimal_places=2)
    cash = forms.BooleanField(label=_("In cash"), required=False)
    note = forms.CharField(label=_("Description"), max_length=250, required=False)


class _Debts(forms.ModelChoiceField):
    def label_from_instance(self, entry: Any) -> str:
        left = f"{display.number(entry.open.left)} zł" if hasattr(entry, "open") else _("written off")
        return f"{statement.title_of(entry)}: {left}"


class PaymentForm(MoneyForm):
    settles = _Debts(Entry.objects.none(), label=_("For"), required=False, empty_label=_("the oldest debt"))
    field_order = ("day", "amount", "settles", "note", "cash")

    def __init__(self, customer: Customer, **options: Any) -> None:
        super().__init__(**options)
        field: Any = self.fields["settles"]
        given_up = written_off.standing().filter(debit__customer=customer).values("debit")
        debts = customer.entries.filter(Q(open__left__gt=0) | Q(pk__in=given_up))
        field.queryset = debts.select_related("open", "document", "reverses")


class ReasonForm(DatedForm):
    note = forms.CharField(label=_("Reason"), max_length=250)


class PeriodForm(Styled, forms.Form):
    first = forms.DateField(label=_("From"))
    last = forms.DateField(label=_("To"))

    def clean(self) -> None:
        values = self.cleaned_data
        if not self.errors and values["last"] < values["first"]:
            self.add_error("last", _("The last day is before the first."))


class CollectionAccountForm(Styled, forms.Form):
    collection_account = forms.CharField(label=_("Collection account"), max_length=40, required=False)
    wide = ("collection_account",)

    def clean_collection_account(self) -> str:
        return checked(identifiers.account, self.cleaned_data["collection_account"])


class PolicyForm(Styled, forms.ModelForm):
    wide = ("show_arrears", "collection_prefix")

    class Meta:
        model = Policy
        fields = ("show_arrears", "collection_prefix")

    def clean_collection_prefix(self) -> str:
        return checked(collection_accounts.checked_prefix, self.cleaned_data["collection_prefix"])


class OpeningForm(Styled, forms.Form):
    file = forms.FileField(label=_("File"))
    due = forms.DateField(
        label=_("Due date"), required=False, help_text=_("For debts without one. After it they are in arrears.")
    )
    day = forms.DateField(label=_("Date"), required=False, help_text=_("For rows without one. Empty means today."))
    replace = forms.BooleanField(label=_("Replace stored opening balances that differ"), required=False)
    wide = ("file", "replace")
