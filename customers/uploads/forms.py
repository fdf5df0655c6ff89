from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say, say_later
from common.forms import Styled, checked
from common.tables import cells
from common.text import text
from customers import identifiers
from customers.mappings.models import Mapping
from customers.models import DeliveryPoint
from customers.uploads import archives
from customers.uploads.models import MIDNIGHTS, Upload


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file) for file in data or [None]]


class OptionsForm(Styled, forms.Form):
    kind = forms.ChoiceField(
        label=_("Contents"), required=False, choices=[("", _("recognise automatically")), *Upload.Kind.choices]
    )
    ppe = forms.CharField(
        label="PPE", required=False, max_length=60, help_text=_("Only if the data names no delivery point.")
    )
    mapping = forms.ModelChoiceField(
        Mapping.objects.all(),
        label=_("Column mapping"),
        required=False,
        empty_label=_("recognise automatically"),
        help_text=_("Only for profiles in a layout of your own."),
    )

    def clean_ppe(self) -> str:
        ppe = checked(identifiers.ppe, cells.clean(self.cleaned_data["ppe"]))
        if ppe and not DeliveryPoint.objects.filter(ppe=ppe).exists():
            raise forms.ValidationError(
                say(text("There is no delivery point {ppe}. Import its contract first.", ppe=ppe))
            )
        return ppe

    def clean_mapping(self) -> int | None:
        mapping = self.cleaned_data["mapping"]
        if mapping and self.cleaned_data.get("kind") not in ("", None, Upload.Kind.PROFILES):
            raise forms.ValidationError(_("Only for profiles in a layout of your own."))
        return mapping.pk if mapping else None


class AgainForm(OptionsForm):
    midnight = forms.ChoiceField(
        label=_("Readings at midnight"), required=False, choices=[("", _("ask, if there are any")), *MIDNIGHTS]
    )


class UploadForm(OptionsForm):
    field_order = ["files"]
    wide = ("files",)

    files = FilesField(  # type: ignore[assignment]
        label=_("Files"),
        allow_empty_file=True,
        widget=_FilesInput(
            attrs={
                "data-most-bytes": archives.MAX_BYTES,
                "data-too-large": say_later(archives.TOO_LARGE),
                "data-most-files": archives.MAX_SENT,
                "data-too-many": say_later(archives.TOO_MANY_SENT),
            }
        ),
        help_text=_("CSV, TSV, XLSX, XLS, ODS or a meter's read-out: one, several of one kind, or a ZIP of them."),
    )
