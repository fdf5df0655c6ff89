"""What every form shares."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.periods import YEARS, parse_month
from common.tables import cells
from common.text import Refusal, text

T = TypeVar("T")


def checked(read: Callable[[str], T], value: str) -> T | str:
    """A field's value through one of the readers that the imports use."""
    try:
        return read(value) if value else ""
    except Refusal as refusal:
        raise ValidationError(list(map(say, refusal.reasons))) from None


def _plausible(day: date) -> None:
    if day.year not in YEARS:
        raise ValidationError(say(text("The year {year} cannot be right.", year=str(day.year))))


class MonthField(forms.Field):
    widget = forms.DateInput(format="%Y-%m", attrs={"type": "month", "placeholder": "2026-05"})

    def to_python(self, value: Any) -> date | None:
        return checked(parse_month, str(value or "")) or None  # type: ignore[return-value]


class CodeField(forms.ModelChoiceField):
    """A record named by its code, with suggestions while typing. A select could not hold a large network."""

    def __init__(self, queryset: "QuerySet[Any]", code: str, suggestions: Any, **options: Any) -> None:
        widget = forms.TextInput(attrs={"data-suggest": suggestions, "autocomplete": "off"})
        messages = {"invalid_choice": _("There is no “%(value)s”. Choose one of the suggestions.")}
        super().__init__(queryset, to_field_name=code, widget=widget, error_messages=messages, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(cells.clean(value) if isinstance(value, str) else value)


class Styled(forms.BaseForm):
    """Native date pickers, and fields under headings."""

    # Headings with the names of their fields. The sections named in `folded` open on demand.
    sections: tuple[tuple[Any, tuple[str, ...]], ...] = ()
    folded: tuple[int, ...] = ()
    wide: tuple[str, ...] = ()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            if isinstance(field, forms.DateTimeField):
                field.widget = forms.DateTimeInput(format="%Y-%m-%dT%H:%M", attrs={"type": "datetime-local"})
                field.validators.append(_plausible)
            elif isinstance(field, forms.DateField):
                field.widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
                field.validators.append(_plausible)
            elif isinstance(field, forms.NullBooleanField):
                field.widget = forms.NullBooleanSelect()
                field.widget.choices = [("unknown", _("as the group has it")), ("true", _("yes")), ("false", _("no"))]

    def layout(self) -> Iterator[dict[str, Any]]:
        for place, (title, names) in enumerate(self.sections or (("", tuple(self.fields)),)):
            fields = [self[name] for name in names if name in self.fields]
            in_use = any(each.errors or each.value() not in (None, "", False, "unknown") for each in fields)
            if fields:
                yield {"title": title, "fields": fields, "folded": place in self.folded, "open": in_use}

    def refuse(self, refusal: Refusal, field: str | None = None) -> None:
        for reason in refusal.reasons:
            self.add_error(field, say(reason))
