"""Meters and their readings."""

from copy import copy
from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common import dating
from common.display import say
from common.text import text
from common.views import EditPage, FormPage, ListPage, asked_day, attempt, facts
from customers.metering import editing, exchanges, multipliers, rounds
from customers.metering.models import Meter, MultiplierChange, Reading
from customers.metering.screens import forms, tables
from customers.metering.screens.days import DayPage


def _named(meter: Meter, day: date | None = None) -> str:
    multiplier = meter.multiplier_on(day or date.max)
    named = text("Meter {meter}, multiplier {multiplier}", meter=meter.serial, multiplier=multiplier)
    return " · ".join(filter(None, [say(named), meter.point.ppe, meter.point.address]))


class MeterList(ListPage):
    title = _("Meters")
    empty_text = _("No meters yet. Importing readings creates them.")
    actions = ((_("New meter"), "metering:meter_new"),)
    table_class, filterset_class = tables.MeterTable, tables.MeterFilter
    queryset = tables.for_table(Meter.objects.select_related("point"))


def meter(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Meter, pk=pk)
    readings = tables.ReadingTable(
        record.readings.current(), request=request, exclude=["point", "meter"], empty_text=_("No readings yet.")
    )
    changes = list(record.multiplier_changes.current())
    context = {
        "meter": record,
        # Where there are several multipliers, their own table says which holds when.
        "facts": facts(record, [name for name in forms.MeterForm.Meta.fields if name != "multiplier" or not changes]),
        "readings": readings,
        "changes": changes,
        "exchanges": exchanges.around(record),
    }
    return render(request, "metering/meter.html", context)


class MeterEdit(EditPage):
    model, form_class, new_title, list_name = Meter, forms.MeterForm, _("New meter"), "metering:meter_list"

    def save(self, form: Any) -> Meter:
        editing.save_meter(form.instance)
        return form.instance


class _MeterDayPage(DayPage):
    """Something that happens to a meter on a day."""

    @cached_property
    def old(self) -> Meter:
        return get_object_or_404(Meter.objects.select_related("point"), pk=self.kwargs["pk"])

    @cached_property
    def day(self) -> date:
        return asked_day(self.request, timezone.localdate())


class Exchange(_MeterDayPage):
    title, template_name, done = _("Meter exchange"), "metering/exchange.html", _("The exchange is recorded.")

    def get_form(self, form_class: Any = None) -> forms.ExchangeForm:
        old = self.old
        new = Meter(point=old.point, multiplier=old.multiplier_on(self.day), digits=old.digits, reserve=old.reserve)
        return forms.ExchangeForm(instance=new, dials=rounds.of_meter(self.old, self.day), **self.get_form_kwargs())

    def save(self, form: Any) -> Any:
        last, first = form.readings("last"), form.readings("first")
        # A copy, because the page is drawn again from `old` if a question takes the change back.
        editing.exchange(copy(self.old), last, form.instance, first, self.user, move_later=True)
        return self.old.point

    def back(self) -> str:
        return self.old.get_absolute_url()


@require_POST
def undo_exchange(request: HttpRequest, pk: int, new: int) -> HttpResponse:
    old = get_object_or_404(Meter, pk=pk)
    attempt(request, lambda: exchanges.undo(old, Meter(pk=new)), _("The exchange is undone."))
    return redirect(old)


class MultiplierNew(_MeterDayPage):
    title, template_name = _("Change of multiplier"), "metering/exchange.html"
    intro = _(
        "For transformers that were exchanged while the meter stayed. The new multiplier holds from the next day, "
        "and earlier invoices do not change."
    )

    def get_form(self, form_class: Any = None) -> forms.MultiplierForm:
        return forms.MultiplierForm(dials=rounds.of_meter(self.old, self.day), **self.get_form_kwargs())

    def save(self, form: Any) -> Meter:
        multipliers.change(self.old, self.day, form.cleaned_data["multiplier"], form.readings(), self.user)
        return self.old

    def back(self) -> str:
        return self.old.get_absolute_url()


@require_POST
def withdraw_multiplier(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(MultiplierChange, pk=pk)
    attempt(request, lambda: multipliers.withdraw(record), _("Withdrawn."))
    return redirect(record.meter)


@require_POST
def undo_mending(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Meter, pk=pk)
    attempt(request, lambda: multipliers.undo_mending(record), _("Saved."))
    return redirect(record)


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
        record = self.starting_point()
        return _named(record.meter, record.day)

    def get_form(self, form_class: Any = None) -> forms.ReadingForm:
        return forms.ReadingForm(instance=self.starting_point(), **self.get_form_kwargs())

    def save(self, form: Any) -> Meter:
        if "day" in form.changed_data:
            dating.happened(text("The day of the reading"), form.instance.day)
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
