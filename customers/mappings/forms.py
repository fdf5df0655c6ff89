import hashlib
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import choices
from common.forms import Styled, checked
from common.tables import cells
from common.text import Text, text
from customers import identifiers
from customers.mappings.models import MINUTES, Mapping
from customers.mappings.samples import MOST_KINDS, Sample
from customers.metering.channels import CHANNELS
from customers.metering.profile_files.headers import signature

ROLES = {
    "ppe": _("Delivery point (PPE)"),
    "start": _("Date, or date and time"),
    "time": _("Time or hour"),
    "kind": _("Kind of energy"),
    "value": _("Value of that kind"),
    **dict(choices(CHANNELS)),
}
_LEFT_OUT = "-"
_KIND_CHOICES = [("", "---------"), *choices(CHANNELS), (_LEFT_OUT, _("leave these rows out"))]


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
            self.fields[name] = forms.ChoiceField(
                label=kind[:80], choices=_KIND_CHOICES, error_messages={"required": _("Choose what this kind is.")}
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
        _check_roles(self, [role for role, _place in chosen])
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


class EditForm(Styled, forms.ModelForm):
    """A saved mapping, which has its header and its kinds but no file."""

    minutes = MappingForm.base_fields["minutes"]
    further_kind = forms.CharField(label=_("A further kind, as the file writes it"), required=False, max_length=200)
    further_channel = forms.ChoiceField(label=_("What the further kind is"), required=False, choices=_KIND_CHOICES)

    class Meta(MappingForm.Meta):
        pass

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        mapping = self.instance
        roles = {place: role for role, place in mapping.columns.items()}
        self._roles = [f"column_{place}" for place in range(len(mapping.header) or max(roles) + 1)]
        for place, name in enumerate(self._roles):
            self.fields[name] = forms.ChoiceField(
                label=mapping.title(place),
                choices=[("", _("not read")), *ROLES.items()],
                required=False,
                initial=roles.get(place, ""),
            )
        self._kinds = {f"kind_{_digest(kind)}": kind for kind in mapping.kinds}
        for name, kind in self._kinds.items():
            self.fields[name] = forms.ChoiceField(
                label=kind[:80], choices=_KIND_CHOICES, initial=mapping.kinds[kind] or _LEFT_OUT
            )
        self.sections = (
            (_("How to read the values"), ("name", "unit", "stamp", "clock", "minutes")),
            (_("Columns"), tuple(self._roles)),
            (_("What each kind is"), (*self._kinds, "further_kind", "further_channel")),
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        chosen = [(data[name], place) for place, name in enumerate(self._roles) if data.get(name)]
        _check_roles(self, [role for role, _place in chosen])
        kinds = {kind: data.get(name, "").strip(_LEFT_OUT) for name, kind in self._kinds.items()}
        further, channel = cells.clean(data.get("further_kind", "")), data.get("further_channel")
        if bool(further) != bool(channel):
            self.add_error("further_kind", _("Give both the kind and what it is."))
        elif further and signature(further) in map(signature, kinds):
            self.add_error("further_kind", _("This kind is listed already."))
        elif channel:
            kinds[further] = channel.strip(_LEFT_OUT)
        self.instance.columns = dict(chosen)
        self.instance.kinds = kinds if "kind" in self.instance.columns else {}
        if "kind" in self.instance.columns and not any(kinds.values()):
            self.add_error(None, _("Choose a channel for at least one kind."))
        return data

    def changes(self) -> list[Text]:
        """Each setting that bears on how files are read, with what it was and what it will be."""
        found = []
        for name in self.changed_data:
            field = self.fields[name]
            if name not in ("name", "further_kind") and isinstance(field, forms.ChoiceField):
                labels = {str(value): str(label) for value, label in cast(Any, field.choices)}
                old, new = (labels[str(value or "")] for value in (self[name].initial, self.cleaned_data[name]))
                label = self.cleaned_data["further_kind"] if name == "further_channel" else str(field.label)
                found.append(text("{setting}: “{old}” becomes “{new}”.", setting=label, old=old, new=new))
        return found


def _check_roles(form: forms.BaseForm, roles: list[str]) -> None:
    by_kind = {"kind", "value"}.intersection(roles)
    if len(set(roles)) < len(roles):
        form.add_error(None, _("Two columns have the same meaning."))
    if "start" not in roles:
        form.add_error(None, _("Choose the column with the date."))
    if len(by_kind) == 1 or bool(by_kind) == bool(CHANNELS.keys() & roles):
        form.add_error(None, _("Choose either a column for each channel, or one of kinds and one of their values."))


def _digest(written: str) -> str:
    return hashlib.sha256(written.encode()).hexdigest()[:16]
