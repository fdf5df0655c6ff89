import re
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.bonuses.models import Interruption
from billing.bonuses.screens.forms import text_area
from common.calendar import WARSAW
from common.display import say
from common.forms import Styled
from common.periods import YEARS
from common.text import joined, text
from customers.models import DeliveryPoint


class ClockField(forms.DateTimeField):
    """Also takes the hour that October repeats, which Django's own field refuses."""

    def to_python(self, value: Any) -> datetime | None:
        if not str(value or "").strip():
            return None
        try:
            shown = datetime.fromisoformat(str(value).strip()).replace(second=0, microsecond=0, tzinfo=WARSAW)
        except ValueError:
            raise forms.ValidationError(self.error_messages["invalid"]) from None
        if shown.year in YEARS and shown.astimezone(UTC).astimezone(WARSAW).time() != shown.time():
            raise forms.ValidationError(_("The clocks skipped this time when they went forward."))
        return shown


class InterruptionForm(Styled, forms.ModelForm):
    station = forms.ChoiceField(label=_("Station"), required=False, help_text=_("All the points that it feeds."))
    listed = forms.CharField(
        label=_("Delivery points"), required=False, widget=text_area(4), help_text=_("PPE numbers, one on each line.")
    )
    start_again = forms.BooleanField(label=_("It began after the clocks went back"), required=False)
    end_again = forms.BooleanField(label=_("It ended after the clocks went back"), required=False)
    sections = (
        ("", ("start", "end", "cause", "planned", "notified_on")),
        (_("Who was affected"), ("station", "listed")),
        (_("Between 2:00 and 3:00 on the night when the clocks go back"), ("start_again", "end_again")),
    )
    folded, wide = (2,), ("listed",)

    class Meta:
        model = Interruption
        fields = ("start", "end", "cause", "planned", "notified_on", "station")
        field_classes = {"start": ClockField, "end": ClockField}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._station = self.instance.station
        stations = {"", self._station, *DeliveryPoint.objects.order_by().values_list("station", flat=True).distinct()}
        self.fields["station"].choices = [(each, each or "---------") for each in sorted(stations)]  # type: ignore[attr-defined]
        if self.instance.pk:
            again = {
                f"{name}_again": bool(getattr(self.instance, name).astimezone(WARSAW).fold) for name in ("start", "end")
            }
            listed = "\n".join(self.instance.points.values_list("ppe", flat=True))
            self.initial = {**self.initial, **again, "listed": listed}

    def clean_listed(self) -> list[DeliveryPoint]:
        wanted = {each.strip() for each in re.split(r"[\n,;]", self.cleaned_data["listed"])} - {""}
        found = list(DeliveryPoint.objects.filter(ppe__in=wanted))
        if unknown := sorted(wanted - {point.ppe for point in found}):
            raise forms.ValidationError(say(text("No such delivery points: {points}.", points=joined(unknown[:10]))))
        return found

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in ("start", "end"):
            if data.get(name):
                data[name] = data[name].replace(fold=int(data[f"{name}_again"])).astimezone(UTC)
        return data

    def _get_validation_exclusions(self) -> set[str]:
        """The use case tells a break that ends too soon in plainer words than the constraint does."""
        return {*super()._get_validation_exclusions(), "end"}  # type: ignore[misc]

    def points(self) -> set[DeliveryPoint]:
        """A station is looked up when it is chosen, so that mending an old break does not follow later rewiring."""
        station, listed = self.cleaned_data["station"], set(self.cleaned_data["listed"])
        if station == self._station:
            return listed
        kept = {point for point in listed if not (station and self._station and point.station == self._station)}
        return kept | set(DeliveryPoint.objects.filter(station=station).exclude(station=""))
