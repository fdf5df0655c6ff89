"""Load profiles."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.periods import Period
from common.views import FormPage, ListPage, asked_day, attempt, facts
from customers.metering import charts, editing
from customers.metering.channels import unit_of
from customers.metering.models import ProfileMonth
from customers.metering.screens import forms, tables


class ProfileList(ListPage):
    title = _("Profiles")
    empty_text = _("No profiles yet. Import the files from the meters.")
    actions = ((_("Import"), "uploads:upload_new"),)
    table_class, filterset_class = tables.ProfileTable, tables.ProfileFilter
    queryset = ProfileMonth.objects.current().select_related("point").defer("packed")


def profile(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(ProfileMonth.objects.select_related("point"), pk=pk)
    stored = record.point.profiles.defer("packed")
    months = stored.current().filter(channel=record.channel).order_by("month")
    context = {
        "profile": record,
        "facts": facts(record, ["point", "channel", "total", "missing"]),
        "chart": charts.draw(record),
        "unit": unit_of(record.channel).removesuffix("h"),
        "earlier": months.filter(month__lt=record.month).last(),
        "later": months.filter(month__gt=record.month).first(),
        "channels": stored.current().filter(month=record.month).exclude(channel=record.channel),
        "versions": stored.filter(channel=record.channel, month=record.month).order_by("-pk"),
    }
    return render(request, "metering/profile.html", context)


class ProfileEdit(FormPage):
    template_name = "metering/profile_form.html"
    intro = _("Energy in the interval that starts at each time. An empty field is a gap.")
    overwrites = True

    @cached_property
    def profile(self) -> ProfileMonth:
        return get_object_or_404(ProfileMonth, pk=self.kwargs["pk"])

    @cached_property
    def day(self) -> date:
        day = asked_day(self.request, self.profile.month)
        if day not in Period.month_of(self.profile.month):
            raise Http404
        return day

    def get_form(self, form_class: Any = None) -> forms.ProfileDayForm:
        return forms.ProfileDayForm(profile=self.profile, day=self.day, **self.get_form_kwargs())

    def save(self, form: Any) -> ProfileMonth:
        if form.has_changed():
            editing.save_profile(self.profile, form.edited(), self.user)
        return self.profile

    def back(self) -> str:
        return self.profile.get_absolute_url()


@require_POST
def withdraw_profile(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(ProfileMonth, pk=pk)
    attempt(request, lambda: editing.withdraw_profile(record), _("Withdrawn."))
    return redirect(record.point)
