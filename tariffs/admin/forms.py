"""Forms of the tariff as a whole, and the field for a rate."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.admin.widgets import AdminDateWidget
from django.core import signing
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.fields import NumberInput
from tariffs import consistency, fileformat, models, wording


def rate_field(**options: Any) -> NumberInput:
    return NumberInput(min_value=0, max_digits=15, decimal_places=8, **options)


def unit_field(charge: str, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[(per, say(wording.UNITS[per])) for per in consistency.UNITS[charge]], **options)


class ListedChoices(forms.MultipleChoiceField):
    """Check boxes for a column that holds codes separated by commas."""

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.CheckboxSelectMultiple(attrs={"class": "listed"}), **options)

    def prepare_value(self, value: Any) -> Any:
        return value.replace(",", " ").split() if isinstance(value, str) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def clean(self, value: Any) -> str:
        return ", ".join(super().clean(value))


def _check_validity(form: forms.BaseForm) -> None:
    if form.cleaned_data.get("valid_to", date.max) < form.cleaned_data.get("valid_from", date.min):
        form.add_error("valid_to", _("The last day is before the first."))


class TariffForm(forms.ModelForm):
    class Meta:
        widgets = {"note": forms.Textarea(attrs={"rows": 3, "class": "vLargeTextField"})}

    def clean(self) -> None:
        super().clean()
        _check_validity(self)


class ClauseForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Rows are saved one by one, so two that swapped their subjects would collide on the way.
        if self.instance.pk and "key" in self.fields:
            self.fields["key"].disabled = True


class CopyForm(forms.Form):
    code = forms.CharField(label=_("Code"), max_length=40, help_text=_("As contracts and files name it."))
    name = forms.CharField(label=_("Name"), max_length=200, widget=forms.TextInput(attrs={"class": "vTextField"}))
    valid_from = forms.DateField(label=_("Valid from"), widget=AdminDateWidget)
    valid_to = forms.DateField(label=_("Valid to"), widget=AdminDateWidget)
    replaces = forms.BooleanField(
        label=_("It replaces the copied tariff"),
        required=False,
        help_text=_("Its contracts move to this tariff on the first day."),
    )

    def clean(self) -> None:
        _check_validity(self)


class UploadForm(forms.Form):
    """A browser does not send a file twice, so the form carries it while the user answers its questions."""

    kept = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        data = dict(self.data.items())
        # Taken out, so that a page which refuses a newer file does not carry the older one on.
        self._kept, self.data = str(data.pop("kept", "")), data

    def clean(self) -> None:
        if file := self.cleaned_data.get("file"):
            self.name, self.content = file.name, file.read(fileformat.MAX_BYTES + 1)
        elif self._kept:
            try:
                self.name, letters = signing.loads(self._kept, salt=__name__)
            except signing.BadSignature:
                return
            if self.has_error("file", "required"):
                del self.errors["file"]
                self.content = letters.encode("latin-1")

    def keep(self) -> None:
        """For the page that asks."""
        kept = signing.dumps([self.name, self.content.decode("latin-1")], salt=__name__, compress=True)
        self.data = {**self.data, "kept": kept}
        self.fields["file"].required = False
        self["file"].help_text = _("The file %(name)s is kept. Choose one only to send another.") % {"name": self.name}


class FiguresImportForm(UploadForm):
    file = forms.FileField(label=_("File of figures"))
    overwrite = forms.BooleanField(
        label=_("Replace stored values that differ"), required=False, help_text=_("The old ones stay on record.")
    )


class ImportForm(UploadForm):
    file = forms.FileField(label=_("Tariff file"))
    overwrite = forms.BooleanField(
        label=_("Replace the tariff with the same code"),
        required=False,
        help_text=_("An active tariff stays active, and the rates that differ are superseded at once."),
    )


class ChangeFromForm(forms.Form):
    day = forms.DateField(label=_("First day of the new rate"), widget=AdminDateWidget)
    value = rate_field(label=_("New rate"))

    def __init__(self, rate: models.Rate, data: Any) -> None:
        super().__init__(data)
        self.fields["per"] = unit_field(rate.charge, label=_("Unit"), initial=rate.per)
