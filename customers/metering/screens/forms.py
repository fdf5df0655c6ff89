from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.calendar import first_hour, hours
from common.display import choices, say
from common.fields import NumberInput
from common.forms import Styled
from common.numbers import trimmed, whole
from common.periods import Period
from customers.metering import rounds, series
from customers.metering.channels import METHODS
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import Terms
from customers.screens.forms import point_field
from tariffs import store
from tariffs.wording import zone_name


def reading_field(label: Any, **options: Any) -> NumberInput:
    return NumberInput(label=label, min_value=0, max_value=9_999_999_999, decimal_places=5, **options)


def method_field() -> forms.ChoiceField:
    real = [each for each in choices(METHODS) if each[0] != "estimated"]
    return forms.ChoiceField(label=_("Method"), choices=real, initial="physical")


class MeterForm(Styled, forms.ModelForm):
    point = point_field(help_text=_("Type a PPE or an address."))

    class Meta:
        model = Meter
        fields = ("point", "serial", "multiplier", "digits", "removed_on", "reserve")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            self.initial["point"], self.fields["point"].disabled = self.instance.point.ppe, True


class ReadingForm(Styled, forms.ModelForm):
    wide = ("note",)

    class Meta:
        model = Reading
        fields = ("register", "zone", "day", "value", "method", "estimated_use", "note")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        meter = self.instance.meter
        terms = list(Terms.objects.current().filter(contract__point=meter.point).select_related("tariff"))
        tariffs = store.active({each.tariff.code for each in terms})
        zones = [zone for tariff in tariffs for schedule in tariff.schedules.values() for zone in schedule.names]
        zones += meter.readings.exclude(zone="").order_by("zone").values_list("zone", flat=True).distinct()
        self.fields["zone"] = forms.ChoiceField(
            label=_("Zone"),
            required=False,
            choices=[("", _("all day")), *((zone, say(zone_name(zone))) for zone in dict.fromkeys(zones))],
        )


class ExchangeForm(Styled, forms.ModelForm):
    """The new meter, with the old one's last readings and its own first."""

    method = method_field()
    sure = forms.BooleanField(label=_("I have checked the marked readings, and they are right"), required=False)

    class Meta:
        model = Meter
        fields = ("serial", "multiplier", "digits")

    def __init__(self, *args: Any, dials: list[rounds.Dial], **options: Any) -> None:
        super().__init__(*args, **options)
        self.dials = dials
        for dial in dials:
            before = f"{_('Previous')}: {say(dial.previous.value)} ({say(dial.previous.day)})" if dial.previous else ""
            known = dial.stored.value if dial.stored and dial.stored.method != "estimated" else None
            self.fields[f"last-{dial.key}"] = reading_field(
                say(dial.name),
                help_text=before,
                initial=known,
                disabled=known is not None,
                required=bool(dial.previous),
            )
            if dial.register != "max_demand":
                self.fields[f"first-{dial.key}"] = reading_field(say(dial.name), initial=Decimal(0))
        self.fields["sure"].widget = forms.HiddenInput()
        self.sections = (
            (_("The old meter's last readings"), (*self._named("last-"), "method", "sure")),
            (_("The new meter"), ("serial", "multiplier", "digits")),
            (_("The new meter's first readings"), self._named("first-")),
        )

    def _named(self, prefix: str) -> tuple[str, ...]:
        return tuple(name for name in self.fields if name.startswith(prefix))

    def clean(self) -> None:
        for dial in self.dials:
            name = f"last-{dial.key}"
            if self.cleaned_data.get(name) is not None and (doubt := dial.doubt(self.cleaned_data[name])):
                self.fields["sure"].widget = forms.CheckboxInput()
                if not self.cleaned_data["sure"] and not self.fields[name].disabled:
                    self.add_error(name, say(doubt))

    def readings(self, prefix: str) -> list[Reading]:
        return [
            dial.reading(self.cleaned_data[name], self.cleaned_data["method"])
            for dial in self.dials
            if (name := f"{prefix}-{dial.key}") in self.fields
            and not self.fields[name].disabled
            and self.cleaned_data[name] is not None
        ]


class ProfileDayForm(Styled, forms.Form):
    """One day of a profile, a field for each interval."""

    def __init__(self, *args: Any, profile: ProfileMonth, day: date, **options: Any) -> None:
        super().__init__(*args, **options)
        self.slots, month = profile.slots, Period.month_of(day)
        start = (first_hour(day) - first_hour(month.start)) * 4
        places = range(start, start + len(hours(Period.through(day, day))) * 4)
        judged = self.slots[start : places.stop]
        judged = judged if (judged != series.MISSING).any() else self.slots
        self.step = 4 if (judged == series.SAME_HOUR).any() and (judged[1::4] < 0).all() else 1
        for place in places[:: self.step]:
            moment, value = series.slot_time(month, place), int(self.slots[place])
            self.fields[str(place)] = NumberInput(
                label=f"{moment:%H:%M}" + (" (2)" if moment.fold else ""),
                required=False,
                disabled=value == series.SAME_HOUR,
                min_value=0,
                max_value=10**7,
                decimal_places=series.DIGITS,
                initial=trimmed(Decimal(value) / series.SCALE) if value >= 0 else None,
            )

    def edited(self) -> series.Slots:
        slots = self.slots.copy()
        for name in self.changed_data:
            place, value = int(name), self.cleaned_data[name]
            hourly = self.step == 4 or (place % 4 == 0 and slots[place + 1] == series.SAME_HOUR)
            if hourly:
                slots[place + 1 : place + 4] = series.MISSING if value is None else series.SAME_HOUR
            slots[place] = series.MISSING if value is None else whole(value, series.SCALE)
        return slots
