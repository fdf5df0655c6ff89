"""Meters and their readings."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.display import say
from common.text import text
from common.views import EditPage, FormPage, ListPage, asked_day, attempt, facts
from customers.metering import editing, rounds
from customers.metering.models import Meter, Reading
from customers.metering.screens import forms, tables


def _named(meter: Meter) -> str:
    named = text("Meter {meter}, multiplier {multiplier}", meter=meter.serial, multiplier=meter.multiplier)
    return " · ".join(filter(None, [say(named), meter.point.ppe, meter.point.address]))


class MeterList(ListPage):
    title = _("Meters")
    empty_text = _("No meters yet. Importing readings creates them.")
    actions = ((_("New meter"), "metering:meter_new"),)
    table_class, filterset_class = tables.MeterTable, tables.MeterFilter
    queryset = Meter.objects.select_related("point")


def meter(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Meter, pk=pk)
    readings = tables.ReadingTable(
        record.readings.current(), request=request, exclude=["point", "meter"], empty_text=_("No readings yet.")
    )
    context = {"meter": record, "facts": facts(record, forms.MeterForm.Meta.fields), "readings": readings}
    return render(request, "metering/meter.html", context)


class MeterEdit(EditPage):
    model, form_class, new_title, list_name = Meter, forms.MeterForm, _("New meter"), "metering:meter_list"

    def save(self, form: Any) -> Meter:
        editing.save_meter(form.instance)
        return form.instance


class Exchange(FormPage):
    title, template_name, done = _("Meter exchange"), "metering/exchange.html", _("The exchange is recorded.")

    @cached_property
    def old(self) -> Meter:
        return get_object_or_404(Meter.objects.select_related("point"), pk=self.kwargs["pk"])

    @cached_property
    def day(self) -> date:
        return asked_day(self.request, timezone.localdate())

    def get_form(self, form_class: Any = None) -> forms.ExchangeForm:
        new = Meter(
            point=self.old.point, multiplier=self.old.multiplier, digits=self.old.digits, reserve=self.old.reserve
        )
        return forms.ExchangeForm(instance=new, dials=rounds.of_meter(self.old, self.day), **self.get_form_kwargs())

    def save(self, form: Any) -> Any:
        editing.exchange(self.old, form.readings("last"), form.instance, form.readings("first"), self.user)
        return self.old.point

    def back(self) -> str:
        return self.old.get_absolute_url()


class ReadingList(ListPage):
    title = _("Readings")
    empty_text = _("No readings yet. Import a file, or type them in.")
    actions = ((_("Type readings"), "metering:round"), (_("Import"), "uploads:upload_new"))
    table_class, filterset_class = tables.ReadingTable, tables.ReadingFilter
    queryset = Reading.objects.current().select_related("meter__point")


def reading(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Reading.objects.select_related("meter__point"), pk=pk)
    versions = record.meter.readings.filter(register=record.register, zone=record.zone, day=record.day).order_by("-pk")
    shown = [(_("Delivery point"), record.meter.point), *facts(record, ["meter", *forms.ReadingForm.Meta.fields])]
    return render(request, "metering/reading.html", {"reading": record, "facts": shown, "versions": versions})


class ReadingNew(FormPage):
    title = _("New reading")

    def starting_point(self) -> Reading:
        return Reading(meter=get_object_or_404(Meter, pk=self.kwargs["pk"]), method="physical")

    @property
    def subject(self) -> str:
        return _named(self.starting_point().meter)

    def get_form(self, form_class: Any = None) -> forms.ReadingForm:
        return forms.ReadingForm(instance=self.starting_point(), **self.get_form_kwargs())

    def save(self, form: Any) -> Meter:
        editing.save_readings([form.instance], self.user)
        return form.instance.meter

    def back(self) -> str:
        return self.starting_point().meter.get_absolute_url()


class ReadingEdit(ReadingNew):
    title = _("Mend the reading")
    overwrites = True

    @property
    def intro(self) -> Any:
        record = self.starting_point()
        if record.meter.point.contracts.filter(invoiced_until__gte=record.day).exists():
            return _(
                "This day has been invoiced. The invoice stays as issued; if its amount changes, "
                "a correction is proposed. The present value stays in the history."
            )
        return _("The present value stays in the history.")

    def starting_point(self) -> Reading:
        return get_object_or_404(Reading, pk=self.kwargs["pk"])


@require_POST
def withdraw_reading(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Reading, pk=pk)
    attempt(request, lambda: editing.withdraw_reading(record), _("Withdrawn."))
    return redirect(record.meter)
