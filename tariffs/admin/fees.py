"""A tariff's bonuses, services, connection fees and illegal consumption: a tab each."""

from typing import Any, get_args

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from common.display import choices
from tariffs import feemodels, spec, wording
from tariffs.admin.forms import ListedChoices
from tariffs.admin.parts import PartAdmin

_LISTED = {
    "voltages": [(voltage, voltage) for voltage in get_args(spec.Voltage)],
    "subjects": choices(wording.SUBJECTS),
    "advance_groups": feemodels.CONNECTION_GROUPS,
}
_SOURCE = ["printed", "note"]


class OfChapter(admin.options.BaseModelAdmin):
    """Whoever may see or change a tariff may do the same with its fees."""

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("tariffs.view_tariff") or self.has_change_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("tariffs.change_tariff")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in _LISTED:
            return ListedChoices(choices=_LISTED[db_field.name], label=db_field.formfield().label)
        if db_field.name == "note" or (db_field.name == "name" and isinstance(self, Rows)):
            kwargs["widget"] = forms.Textarea(attrs={"rows": 2})
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class Rows(OfChapter, admin.TabularInline):
    extra = 0
    classes = ["compact-rows"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)


class ChapterAdmin(OfChapter, PartAdmin):
    """Every tariff has exactly one of each, reached through its tabs."""

    change_form_template = "admin/tariffs/chapter_form.html"

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:tariffs_tariff_changelist")

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        raise PermissionDenied

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context |= {"show_delete": False, "show_save_and_continue": False}
        return super().render_change_form(request, context, *args, **kwargs)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        return redirect(request.path)


def _clauses(*subjects: str) -> tuple[Any, Any]:
    return _("Clauses"), {"fields": [f"{subject}_clause".lstrip("_") for subject in subjects], "classes": ["collapse"]}


class StandardRows(Rows):
    model = feemodels.Standard
    fields = ["number", "name", "divisor", "amount", "per_day", "voltages", "clause", *_SOURCE]


@admin.register(feemodels.Bonuses)
class BonusesAdmin(ChapterAdmin):
    inlines = [StandardRows]
    fieldsets = [
        (
            None,
            {
                "description": _("If no service standard is listed below, the regulation's thirteen apply."),
                "fields": [
                    *("wage", "price", "voltage_per_hour", "voltage_limit_pct"),
                    *("outage_times_low", "outage_times_high", "without_request"),
                ],
            },
        ),
        (_("Deadlines"), {"fields": ["answer_days", "grant_days", "notice_days"], "classes": ["collapse"]}),
        (
            _("Permitted breaks in connection groups IV and V"),
            {
                "fields": [f"{kind}_{span}_hours" for span in ("break", "year") for kind in ("planned", "unplanned")],
                "classes": ["collapse"],
            },
        ),
        _clauses("voltage", "outage", "service"),
    ]


class ServiceRows(Rows):
    model = feemodels.Service
    fields = ["item", "name", "amount", "further", "fitting", "hourly", "invoiced", "exemption", *_SOURCE]


@admin.register(feemodels.Services)
class ServicesAdmin(ChapterAdmin):
    inlines = [ServiceRows]
    fieldsets = [
        (None, {"fields": ["restoring_nn", "restoring_sn", "travel_discount", "included_km", "per_km"]}),
        _clauses("", "travel", "restoring"),
    ]


class ConnectionRateRows(Rows):
    model = feemodels.ConnectionRate
    fields = ["group", "line", "charging", "per_kw", "per_metre", "clause", *_SOURCE]


@admin.register(feemodels.Connections)
class ConnectionsAdmin(ChapterAdmin):
    inlines = [ConnectionRateRows]
    fieldsets = [
        (
            None,
            {
                "description": _("A tariff without connection rates provides for no connections."),
                "fields": ["included_m", "group_v_max_kw", "subjects"],
            },
        ),
        (
            _("Shares of the real outlay (1 is all of it)"),
            {
                "fields": [f"{who}_share" for who in ("high_voltage", "source", "renewable", "charging", "storage")],
                "classes": ["collapse"],
            },
        ),
        (
            _("Small sources"),
            {
                "fields": ["renewable_max_kw", "cogeneration_max_kw", "cogeneration_max_included", "micro_max_kw"],
                "classes": ["collapse"],
            },
        ),
        (_("Advances"), {"fields": ["advance_groups", "advance_per_kw", "advance_max"], "classes": ["collapse"]}),
        _clauses("outlay", "source", "charging", "storage", "length", "increase", "rebuild", "reserve", "advance"),
    ]


class IllegalFeeRows(Rows):
    model = feemodels.IllegalFee
    fields = ["item", "name", "amount", "fitting", "plus_device", "power_pct", *_SOURCE]


@admin.register(feemodels.Illegal)
class IllegalAdmin(ChapterAdmin):
    inlines = [IllegalFeeRows]
    fieldsets = [
        (None, {"fields": ["no_contract_times", "contract_times", "price", "lump_single_zone", "note"]}),
        (
            _("Ceilings of energy"),
            {
                "fields": [
                    *("fuse_kwh_per_a", "least_fuse_a", "one_phase_kwh", "three_phase_kwh", "three_phase_max_a"),
                    *("meter_kwh_per_a", "indirect_factor"),
                ],
                "classes": ["collapse"],
            },
        ),
        _clauses("no_contract", "proven", "bypass", "tampering", "fees"),
    ]
