"""Zone schedules, each with its month × hour picture."""

from collections import defaultdict
from typing import Any, get_args

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from common.calendar import DayType
from tariffs import consistency, models, spec, store, wording
from tariffs.admin.parts import PartAdmin

DAY_TYPES = {"working": _("Working days"), "saturday": _("Saturdays"), "sunday": _("Sundays"), "holiday": _("Holidays")}
COLOURS = 6


class HoursInline(admin.TabularInline):
    model = models.ZoneHours
    extra = 1
    classes = ["compact-rows"]


@admin.register(models.Schedule)
class ScheduleAdmin(PartAdmin):
    change_form_template = "admin/tariffs/schedule_form.html"
    inlines = [HoursInline]
    list_display = ["code", "tariff", "clock", "otherwise", "clause"]

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # Read again, since a refused form has left its values in the instance.
        stored = models.Schedule.objects.filter(pk=context["object_id"] and context["original"].pk).first()
        if stored:
            context["picture"] = picture(store.load(stored.tariff).schedules[stored.code])
        return super().render_change_form(request, context, *args, **kwargs)


def picture(schedule: spec.Schedule) -> dict[str, Any]:
    """Types of day that look alike share a table. A number in each hour makes it readable without colour."""
    legend = {
        zone: {"mark": index + 1, "style": f"zone-{index % COLOURS}", "name": wording.zone_name(zone)}
        for index, zone in enumerate(schedule.names)
    }

    def day(month: int, kind: DayType) -> tuple[frozenset[str], ...]:
        zones = defaultdict(set)
        for row in schedule.zones:
            for hour in row.covers(month, kind):
                zones[hour].add(row.zone)
        return tuple(frozenset(zones[hour] or filter(None, [schedule.otherwise])) for hour in range(24))

    def square(zones: frozenset[str]) -> dict[str, Any]:
        return legend[min(zones)] if len(zones) == 1 else {"mark": "!" if zones else "?", "style": "zone-fault"}

    alike = defaultdict(list)
    for kind in get_args(DayType):
        alike[tuple(day(month, kind) for month in MONTHS)].append(DAY_TYPES[kind])
    return {
        "legend": list(legend.values()),
        "hours": range(24),
        "faults": list(consistency.schedule_faults(schedule)),
        "tables": [
            {"days": days, "months": [(MONTHS[month], list(map(square, hours))) for month, hours in enumerate(year, 1)]}
            for year, days in alike.items()
        ],
    }
