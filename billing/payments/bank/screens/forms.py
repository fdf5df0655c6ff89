from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.payments.bank import deciding, layouts
from billing.payments.bank.deciding import Share
from billing.payments.bank.evidence import namesakes
from billing.payments.bank.models import Layout, Transfer
from billing.payments.bank.readers.lines import Line
from common.fields import NumberInput
from common.forms import CodeField, Styled
from common.text import Refusal, text
from customers.models import Customer

ROLES = {
    "day": _("date"),
    "amount": _("amount, or money received"),
    "debit": _("money paid out"),
    "side": _("credit or debit"),
    "currency": _("currency"),
    "title": _("title of the transfer"),
    "name": _("counterparty"),
    "other_account": _("counterparty's account"),
    "collection": _("collection account"),
    "account": _("operator's account"),
    "balance": _("balance after it"),
}
_PARTS, _PART = 8, ("customer", "amount", "invoice")


class ImportForm(Styled, forms.Form):
    file = forms.FileField(label=_("File"))
    wide = ("file",)


class RemovalForm(Styled, forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=250, required=False)
    wide = ("reason",)


class AssignForm(Styled, forms.Form):
    """A customer, or several with their parts."""

    learn = forms.BooleanField(label=_("Remember the sender's account"), required=False)
    folded, wide = (1,), ("learn",)

    def __init__(self, transfer: Transfer, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.transfer = transfer
        suggestions = reverse("customers:suggest_customers")
        for part in range(_PARTS):
            self.fields |= {
                f"customer{part}": CodeField(
                    Customer.objects.all(), "code", suggestions, label=_("Customer"), required=not part
                ),
                f"amount{part}": NumberInput(
                    label=_("Amount, zł"), max_digits=13, decimal_places=2, min_value=Decimal("0.01"), required=False
                ),
                f"invoice{part}": forms.CharField(label=_("Invoice numbers"), max_length=250, required=False),
            }
        self.fields["customer0"].help_text = _("Type a number or a name.")
        self.fields["amount0"].help_text = _("Empty means all that is left.")
        self.fields["invoice0"].help_text = _("Empty means those in the title, and then the oldest debt.")
        self.fields["learn"].initial = not transfer.name or bool(namesakes(transfer))
        self.fields["learn"].help_text = _("Not for a post office or anyone else who sends many people's money.")
        if transfer.amount < 0 or not transfer.other_account:
            del self.fields["learn"]
        names = tuple(f"{name}{part}" for part in range(_PARTS) for name in _PART)
        self.sections = (("", (*names[:3], "learn")), (_("Split between several customers"), names[3:]))

    def shares(self) -> list[Share]:
        rows = [[self.cleaned_data[f"{name}{part}"] for name in _PART] for part in range(_PARTS)]
        rows = [row for row in rows if any(row)]
        if not all(customer for customer, _amount, _typed in rows):
            raise Refusal(text("Each part needs a customer."))
        if sum(not amount for _customer, amount, _typed in rows) > 1:
            raise Refusal(text("Only one part may be left without its amount."))
        rest = abs(self.transfer.amount) - sum(amount or 0 for _customer, amount, _typed in rows)
        return [deciding.share(self.transfer, customer, amount or rest, typed) for customer, amount, typed in rows]


class LayoutForm(Styled, forms.ModelForm):
    class Meta:
        model = Layout
        fields = ("name",)
        help_texts = {"name": _("Such as the bank's name.")}

    sections = (("", ("name",)),)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.lines: list[Line] = []
        roles = {place: role for role, place in self.instance.columns.items()}
        for place, title in enumerate(self.instance.header):
            self.fields[f"column{place}"] = forms.ChoiceField(
                label=title or str(place + 1),
                choices=[("", _("not read")), *ROLES.items()],
                initial=roles.get(place),
                required=False,
                widget=forms.Select(attrs={"class": "form-select form-select-sm"}),
            )

    def roles(self) -> list[forms.BoundField]:
        return [self[f"column{place}"] for place in range(len(self.instance.header))]

    def clean(self) -> None:
        super().clean()
        chosen = [self.cleaned_data.get(field.name) for field in self.roles()]
        columns = self.instance.columns = {role: place for place, role in enumerate(chosen) if role}
        try:
            if len(columns) < len(list(filter(None, chosen))):
                raise Refusal(text("Two columns have the same meaning."))
            if not columns.keys() >= {"day", "amount"}:
                raise Refusal(text("Choose the columns of the date and of the amount."))
            self.lines = layouts.trial(self.instance)
        except Refusal as refusal:
            self.refuse(refusal)

    def fingerprint(self) -> str:
        return ",".join(f"{role}{place}" for role, place in self.instance.columns.items())
