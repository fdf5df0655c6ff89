"""The handover readings, which a contract's form asks for once it knows the day."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms import Styled
from common.text import Refusal, text
from common.views import FormPage
from customers import handover
from customers.metering import rounds
from customers.metering.screens.forms import reading_field
from customers.models import Contract


def _name(dial: rounds.Dial) -> str:
    """With the day, so that a value typed for one day is never stored for another."""
    return f"reading-{dial.day}-{dial.key}"


class ReadingsForm(Styled, forms.Form):
    def __init__(self, *args: Any, dials: list[rounds.Dial], **options: Any) -> None:
        super().__init__(*args, **options)
        self.dials = dials
        for dial in dials:
            if dial.day <= timezone.localdate():
                label = text(
                    "{day}, meter {meter}: {register}", day=dial.day, meter=dial.meter.serial, register=dial.name
                )
                self.fields[_name(dial)] = field = reading_field(say(label), required=False)
                if last := dial.previous:
                    field.help_text = say(text("On {day} it showed {value}.", day=last.day, value=last.value))
        self.sections = ((_("Handover readings"), tuple(self.fields)),)

    def typed(self) -> list[handover.Typed]:
        return [handover.Typed(dial, self.cleaned_data.get(_name(dial))) for dial in self.dials]


class AsksForReadings(FormPage):
    """Its template shows `readings`, which exists after a save has found some to be lacking."""

    readings: ReadingsForm | None = None

    def take_readings(self, contract: Contract, stored: Contract | None) -> None:
        self.readings = ReadingsForm(self.request.POST, dials=handover.unread(contract, stored))
        if not self.readings.is_valid():
            raise Refusal(text("Nothing was saved. Mend the marked readings."))
        handover.take_readings(self.readings.typed(), "physical", self.user)
