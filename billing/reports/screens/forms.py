from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.rating.lines import CHARGES
from billing.reports import chart
from billing.reports.models import Purchase
from billing.reports.report import months_between
from common.display import say
from common.forms import MonthField, Styled
from common.tables import cells
from common.text import Refusal


class MonthsForm(Styled, forms.Form):
    first = MonthField(label=_("From month"))
    last = MonthField(label=_("To month"), required=False)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not self.errors:
            try:
                values["months"] = months_between(values["first"], values["last"] or values["first"])
            except Refusal as refusal:
                self.refuse(refusal, "last")
        return values


class ChartForm(Styled, forms.Form):
    sections = ((_("Settlements"), tuple(chart.GENERAL)), (_("Revenue and fees"), tuple(CHARGES)))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        labels = {purpose: label for purpose, (label, _number) in chart.GENERAL.items()} | CHARGES
        for purpose, default in chart.defaults().items():
            widget = forms.TextInput(attrs={"placeholder": default})
            self.fields[purpose] = forms.CharField(
                label=say(labels[purpose]), max_length=40, required=False, widget=widget
            )


class PurchaseForm(Styled, forms.ModelForm):
    month = MonthField(label=_("Month"))
    wide = ("note",)

    class Meta:
        model = Purchase
        fields = ("month", "point", "kwh", "returned_kwh", "note")

    def clean(self) -> dict[str, Any]:
        super().clean()
        values = self.cleaned_data
        if "point" in values:
            values["point"] = cells.clean(values["point"])
        for name in ("kwh", "returned_kwh"):
            if (values.get(name) or 0) < 0:
                self.add_error(name, _("Energy cannot be negative."))
        return values
