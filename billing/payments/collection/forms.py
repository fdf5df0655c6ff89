from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.payments.collection.models import Arrangement, Rules
from common.forms import Styled
from customers.models import Customer
from customers.screens.tables import CustomerFilter


class SearchForm(Styled, forms.Form):
    q = forms.CharField(label=_("Search"), required=False, widget=forms.SearchInput)

    def among(self, customers: "QuerySet[Customer]") -> "QuerySet[Customer]":
        return CustomerFilter({"q": self.data.get("q", "")}, customers).qs


class DayForm(SearchForm):
    day = forms.DateField(label=_("On the day"))

    @classmethod
    def asked(cls, query: Any) -> "DayForm":
        return cls({**query.dict(), "day": query.get("day") or timezone.localdate().isoformat()})


class InterestForm(DayForm):
    debts = forms.ChoiceField(
        label=_("Debts"), required=False, choices=[("", _("paid late")), ("unpaid", _("paid late or still unpaid"))]
    )

    def clean_day(self) -> date:
        if self.cleaned_data["day"] > timezone.localdate():
            raise forms.ValidationError(_("Interest cannot be charged for days to come."))
        return self.cleaned_data["day"]


class RulesForm(Styled, forms.ModelForm):
    class Meta:
        model = Rules
        fields = ("first_days", "next_days", "least_reminded", "least_interest")


class ArrangementForm(Styled, forms.ModelForm):
    class Meta:
        model = Arrangement
        fields = ("interest", "agreed_pct", "paused_until", "reason")

    def clean(self) -> None:
        super().clean()
        values = self.cleaned_data
        if not self.errors and (values["interest"] == Arrangement.Interest.AGREED) != bool(values["agreed_pct"]):
            self.add_error("agreed_pct", _("Give a rate if, and only if, interest is at an agreed rate."))
