"""The forms of complaints and bonuses."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.bonuses import attachments, complaints, footing
from billing.bonuses.models import Bonus, Complaint, Interruption
from common.display import say_later
from common.forms import Styled
from common.text import Refusal, text
from customers.models import Contract
from customers.screens.forms import customer_field, point_field
from tariffs.feespec import Standard


def text_area(rows: int) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = _FilesInput

    def __init__(self) -> None:
        hint = say_later(text("Up to {limit} MB each.", limit=attachments.LARGEST_MB))
        super().__init__(label=_("Attachments"), required=False, max_length=255, help_text=hint)

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        one = super().clean
        return [one(each) for each in data or ()]


class AttachForm(Styled, forms.Form):
    uploads = FilesField()


class ComplaintForm(Styled, forms.ModelForm):
    point = point_field()
    customer = customer_field(_("Customer"), required=False, help_text=_("Empty takes the point's latest customer."))
    uploads = FilesField()
    field_order = ["point", "customer", "received_on", "kind", "interruption", "description", "uploads"]
    wide = ("description", "uploads")

    class Meta:
        model = Complaint
        fields = ("kind", "received_on", "interruption", "description")
        widgets = {"description": text_area(4)}
        help_texts = {"interruption": _("It can also be recorded and chosen later.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["interruption"].queryset = Interruption.objects.filter(withdrawn=False)  # type: ignore[attr-defined]
        self.fields["received_on"].initial = timezone.localdate
        if self.instance.pk:
            contract = self.instance.contract
            self.initial = {**self.initial, "point": contract.point.ppe, "customer": contract.customer.code}
        elif not self.initial.get("received_on"):
            self.initial.pop("received_on", None)

    def complaint(self) -> Complaint:
        data = self.cleaned_data
        self.instance.contract = complaints.contract_of(data["point"], data["customer"], data["received_on"])
        return self.instance


class LetterDateForm(Styled, forms.Form):
    day = forms.DateField(label=_("Date of the letter"), initial=timezone.localdate)


class AnswerForm(LetterDateForm):
    decision = forms.ChoiceField(label=_("Decision"), choices=[("", "---------"), *Complaint.Decision.choices])
    checked_on = forms.DateField(label=_("Meter checked on"), help_text=_("The deadline is for the check itself."))
    reasons = forms.CharField(
        label=_("Reasons"),
        widget=text_area(4),
        max_length=6000,
        required=False,
        help_text=_("In Polish, for the letter."),
    )
    field_order = ["decision", "day", "checked_on", "reasons"]
    wide = ("reasons",)

    def __init__(self, *args: Any, complaint: Complaint, **options: Any) -> None:
        super().__init__(*args, **options)
        if not complaint.is_meter_check:
            del self.fields["checked_on"]


class ReasonForm(Styled, forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=250)
    wide = ("reason",)


class BonusForm(Styled, forms.ModelForm):
    """Has only the fields that this kind of bonus leaves to a clerk."""

    standard = forms.TypedChoiceField(label=_("Service standard"), coerce=int)
    sections = (
        ("", ("standard", "day", "days", "deviation_pct", "hours")),
        (_("In place of the stored data"), ("kwh", "price_per_mwh", "override_reason")),
    )
    wide = ("standard", "override_reason")
    _OVERRIDES = sections[1][1]
    _SHOWN: dict[str, tuple[str, ...]] = {
        Bonus.Kind.SERVICE: ("standard", "day", "days"),
        Bonus.Kind.VOLTAGE: ("day", "deviation_pct", "hours", *_OVERRIDES),
        Bonus.Kind.OUTAGE: _OVERRIDES,
    }

    class Meta:
        model = Bonus
        fields = ("standard", "day", "days", "deviation_pct", "hours", "kwh", "price_per_mwh", "override_reason")
        help_texts = {
            "days": _("Only for a standard that is paid by the day. The day of the event is then the last of them."),
            "hours": _("Needed for a deviation above 10%."),
            "kwh": _("Empty takes it from the meter data."),
            "price_per_mwh": _("Empty takes the price that the tariff names."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields = {name: self.fields[name] for name in self._SHOWN[self.instance.kind]}
        if "deviation_pct" in self.fields:
            self.fields["deviation_pct"].required = True
        if "standard" in self.fields:
            offered = [(each.number, f"{each.number}. {each.name}") for each in standards_of(self.instance.contract)]
            self.fields["standard"].choices = [("", "---------"), *offered]  # type: ignore[attr-defined]


def standards_of(contract: Contract) -> tuple[Standard, ...]:
    try:
        basis = footing.now(contract)
        return basis.rules.standards_at(basis.voltage)
    except Refusal:
        return ()
