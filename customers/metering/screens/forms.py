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
from common.text import text
from customers.metering import registers, rounds, series, spellings
from customers.metering.channels import METHODS
from customers.metering.models import Meter, MultiplierChange, ProfileMonth, Reading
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
            self.fields["multiplier"].help_text = _(
                "The one that the meter began with. Change it here only if it was mistyped."
            )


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
        # Each zone is offered once, and a stored reading keeps its own spelling.
        spelling = spellings.at([meter.point_id])[meter.point_id]
        kept = {spelling(self.instance.zone): self.instance.zone}
        zones = [kept.get(spelling(zone), spelling(zone)) for zone in zones]
        self.fields["zone"] = forms.ChoiceField(
            label=_("Zone"),
            required=False,
            choices=[("", _("all day")), *((zone, say(zone_name(zone))) for zone in dict.fromkeys(zones))],
        )


class _LastReadings(Styled):
    """A field for each register of a meter, on a day when it is exchanged or its transformers are."""

    dials: list[rounds.Dial]

    def _add_last(self, dial: rounds.Dial) -> None:
        before = f"{_('Previous')}: {say(dial.previous.value)} ({say(dial.previous.day)})" if dial.previous else ""
        known = dial.stored.value if dial.stored and dial.stored.method != "estimated" else None
        if known is not None and _falls(dial, known):
            known = None
        self.fields[f"last-{dial.key}"] = reading_field(
            say(dial.name), help_text=before, initial=known, disabled=known is not None, required=bool(dial.previous)
        )

    def _named(self, prefix: str) -> tuple[str, ...]:
        return tuple(name for name in self.fields if name.startswith(prefix))

    def _typed(self, prefix: str) -> list[Reading]:
        found = []
        for dial in self.dials:
            name = f"{prefix}-{dial.key}"
            if name in self.fields and not self.fields[name].disabled and self.cleaned_data[name] is not None:
                found.append(dial.reading(self.cleaned_data[name], self.cleaned_data["method"]))
                if prefix == "last" and dial.stored and dial.stored.method != "estimated":
                    found[-1].pk = dial.stored.pk
        return found


def _falls(dial: rounds.Dial, value: Decimal) -> bool:
    """Such a reading is no last state of this meter, so the right one may be typed in its place."""
    if dial.previous is None or dial.previous.method == "estimated" or dial.register == "max_demand":
        return False
    return registers.advance(dial.meter.plain(), dial.previous.value, value) is None


class ExchangeForm(_LastReadings, forms.ModelForm):
    """The new meter, with the old one's last readings and its own first."""

    method = method_field()

    class Meta:
        model = Meter
        fields = ("serial", "multiplier", "digits")

    def __init__(self, *args: Any, dials: list[rounds.Dial], **options: Any) -> None:
        super().__init__(*args, **options)
        self.dials = dials
        for dial in dials:
            self._add_last(dial)
            if dial.register != "max_demand":
                self.fields[f"first-{dial.key}"] = reading_field(say(dial.name), initial=Decimal(0))
        self.sections = (
            (_("The old meter's last readings"), (*self._named("last-"), "method")),
            (_("The new meter"), ("serial", "multiplier", "digits")),
            (_("The new meter's first readings"), self._named("first-")),
        )

    def clean(self) -> None:
        serial, digits = self.cleaned_data.get("serial", ""), self.cleaned_data.get("digits")
        for name in self._named("first-"):
            if digits and (self.cleaned_data.get(name) or 0) >= 10**digits:
                self.add_error(
                    name, say(text("Meter {meter} shows only {digits} digits.", meter=serial, digits=digits))
                )

    def readings(self, prefix: str) -> list[Reading]:
        return self._typed(prefix)


class MultiplierForm(_LastReadings, forms.ModelForm):
    """A meter's new multiplier, with what the meter showed when its transformers were exchanged."""

    method = method_field()

    class Meta:
        model = MultiplierChange
        fields = ("multiplier",)
        labels = {"multiplier": _("New multiplier")}

    def __init__(self, *args: Any, dials: list[rounds.Dial], **options: Any) -> None:
        super().__init__(*args, **options)
        self.dials = dials
        for dial in dials:
            self._add_last(dial)
        self.sections = (("", ("multiplier",)), (_("The readings at the exchange"), (*self._named("last-"), "method")))

    def readings(self) -> list[Reading]:
        return self._typed("last")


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
