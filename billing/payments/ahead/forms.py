from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.payments.ahead import selling
from common.display import say
from common.fields import NumberInput
from common.forms import MonthField, Styled
from common.tables import cells
from common.text import text
from tariffs.spec import ALL_DAY
from tariffs.wording import zone_name


class _ByZone(Styled, forms.Form):
    """Has a field of whole kWh for each zone."""

    def __init__(self, *args: Any, zones: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.names = {zone: f"kwh_{zone}" for zone in zones}
        for zone, name in self.names.items():
            label = text("Energy, kWh") if zone == ALL_DAY else text("Energy, {zone}, kWh", zone=zone_name(zone))
            self.fields[name] = NumberInput(
                label=say(label),
                required=False,
                min_value=0,
                max_digits=9,
                decimal_places=0,
                error_messages={"max_decimal_places": _("Give whole kWh.")},
            )

    def typed(self) -> dict[str, int]:
        values = {zone: self.cleaned_data.get(name) for zone, name in self.names.items()}
        return {zone: int(kwh) for zone, kwh in values.items() if kwh is not None}


class PlanForm(_ByZone):
    since = MonthField(label=_("First month"))
    trend = forms.BooleanField(label=_("Scale last year's use by the trend of the last two years"), required=False)
    wide = ("trend",)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        estimate = _("The customer's own estimate for one month (optional)")
        self.sections = (("", ("since", "trend")), (estimate, tuple(self.names.values())))

    def clean(self) -> None:
        if not self.errors and 0 < len(self.typed()) < len(self.names):
            raise forms.ValidationError(_("Give the estimate for every zone, or for none."))


class PurchaseForm(_ByZone):
    day = forms.DateField(label=_("Day of the purchase"), initial=timezone.localdate)
    amount = NumberInput(
        label=_("Or an amount, zł gross"), required=False, min_value=Decimal("0.01"), max_digits=9, decimal_places=2
    )
    token = forms.CharField(label=_("Token or receipt number"), max_length=60, required=False)
    paid = forms.ChoiceField(
        label=_("Paid"),
        help_text=_("A transfer is booked from the bank statement."),
        choices=[
            (selling.CASH, _("in cash")),
            (selling.CARD, _("by card")),
            (selling.TRANSFER, _("by transfer")),
        ],
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if len(self.names) > 1:
            del self.fields["amount"]
        self.sections = (("", (*self.names.values(), "amount", "token", "paid", "day")),)

    def clean_token(self) -> str:
        return cells.clean(self.cleaned_data["token"])

    def clean(self) -> None:
        if not self.errors and bool(self.typed()) == (self.cleaned_data.get("amount") is not None):
            raise forms.ValidationError(_("Give either the energy or an amount."))

    def wanted(self) -> dict[str, int] | Decimal:
        return self.cleaned_data.get("amount") or dict.fromkeys(self.names, 0) | self.typed()


class IssueForm(Styled, forms.Form):
    issue_date = forms.DateField(label=_("Issue date"), initial=timezone.localdate)


class MonthForm(forms.Form):
    month = MonthField(label=_("Month"), required=False)
