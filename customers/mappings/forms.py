import hashlib
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import choices
from common.forms import Styled, checked
from common.tables import cells
from customers import identifiers
from customers.mappings.models import MINUTES, Mapping
from customers.mappings.samples import MOST_KINDS, Sample
from customers.metering.channels import CHANNELS

ROLES = {
    "ppe": _("Delivery point (PPE)"),
    "start": _("Date, or date and time"),
    "time": _("Time or hour"),
    "kind": _("Kind of energy"),
    "value": _("Value of that kind"),
    **dict(choices(CHANNELS)),
}
_LEFT_OUT = "-"


class MappingForm(Styled, forms.ModelForm):
    """A role for each of the file's columns and, once a column of kinds is chosen, a channel for each kind."""

    minutes = forms.TypedChoiceField(
        label=_("Interval"),
        choices=[("", _("as the times show")), *MINUTES],
        coerce=int,
        empty_value=None,
        required=False,
    )
    ppe = forms.CharField(
        label="PPE", required=False, max_length=60, help_text=_("For this file, if no column names the point.")
    )

    class Meta:
        model = Mapping
        fields = ("name", "unit", "stamp", "clock", "minutes")
        help_texts = {
            "name": _("Such as the system that writes these files."),
            "unit": _("The values must be already multiplied."),
            "stamp": _("A day that runs from 01:00 to 24:00 has ends."),
        }

    def __init__(self, *args: Any, sample: Sample, **options: Any) -> None:
        super().__init__(*args, **options)
        self.sample = sample
        self.instance.header = sample.header
        self._roles = [f"column_{place}" for place in range(sample.width)]
        for place, name in enumerate(self._roles):
            widget = forms.Select(attrs={"class": "form-select form-select-sm"})
            roles = [("", _("not read")), *ROLES.items()]
            self.fields[name] = forms.ChoiceField(
                label=self.instance.title(place), choices=roles, required=False, widget=widget
            )
        chosen = [self.data.get(name) for name in self._roles]
        kinds = sample.kinds(chosen.index("kind")) if "kind" in chosen else []
        self._too_many_kinds = len(kinds) > MOST_KINDS
        # Named after the kind, so that a choice never passes to another when the column changes.
        self._kinds = {} if self._too_many_kinds else {f"kind_{_digest(kind)}": kind for kind in kinds}
        for name, kind in self._kinds.items():
            channels = [("", "---------"), *choices(CHANNELS), (_LEFT_OUT, _("leave these rows out"))]
            self.fields[name] = forms.ChoiceField(
                label=kind[:80], choices=channels, error_messages={"required": _("Choose what this kind is.")}
            )
        self.sections = (
            (_("What each kind is"), tuple(self._kinds)),
            (_("How to read the values"), ("unit", "stamp", "clock", "minutes", "ppe", "name")),
        )

    def roles(self) -> list[forms.BoundField]:
        return [self[name] for name in self._roles]

    def clean_ppe(self) -> str:
        return checked(identifiers.ppe, cells.clean(self.cleaned_data["ppe"]))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        chosen = [(data[name], place) for place, name in enumerate(self._roles) if data.get(name)]
        columns = self.instance.columns = dict(chosen)
        self.instance.kinds = {kind: data.get(name, "").strip(_LEFT_OUT) for name, kind in self._kinds.items()}
        by_kind = columns.keys() & {"kind", "value"}
        if len(columns) < len(chosen):
            self.add_error(None, _("Two columns have the same meaning."))
        if "start" not in columns:
            self.add_error(None, _("Choose the column with the date."))
        if len(by_kind) == 1 or bool(by_kind) == bool(columns.keys() & CHANNELS):
            self.add_error(None, _("Choose either a column for each channel, or one of kinds and one of their values."))
        if self._too_many_kinds:
            self.add_error(None, _("The column of kinds has too many different texts. Is it the right one?"))
        if "ppe" not in columns and not data.get("ppe") and "ppe" not in self.errors:
            self.add_error("ppe", _("Give the PPE, or choose the column that has it."))
        return data

    def fingerprint(self) -> str:
        """Of all that bears on how the file is read."""
        return _digest(
            repr([self.sample.header_row, [each for each in self.cleaned_data.items() if each[0] != "name"]])
        )


def _digest(written: str) -> str:
    return hashlib.sha256(written.encode()).hexdigest()[:16]
