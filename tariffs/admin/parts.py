"""Groups and areas."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.display import number
from tariffs import editing, models, rates
from tariffs.admin.base import OfTariffAdmin


class PartAdmin(OfTariffAdmin):
    list_filter = ["tariff"]
    search_fields = ["code"]
    # The selector by which rates name such a part.
    selector = ""

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Waits for `save_related`, since only a part together with its inline rows can be judged."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        with editing.editing(form.instance.tariff_id):
            form.instance.save()
            super().save_related(request, form, formsets, change)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with editing.editing(obj.tariff_id) as (tariff, _):
            if self.selector and not tariff.active:
                rates.forget(tariff, self.selector, obj.code)
            obj.delete()


@admin.register(models.Group)
class GroupAdmin(PartAdmin):
    selector = "groups"
    list_display = ["code", "tariff", "name", "voltage", "schedule", "above", "up_to", "billing_months"]
    fieldsets = [
        (None, {"fields": ["tariff", "code", "name", "schedule", "billing_months", "clause"]}),
        (
            _("Who qualifies"),
            {"fields": ["voltage", "household", "above_kw", "max_kw", "above_fuse_a", "max_fuse_a", "areas"]},
        ),
        (
            _("Exceptions"),
            {
                "description": _("What is left empty follows from the group's code."),
                "fields": ["metering", "overrun", "reactive", "variable_factor", "special", "binding"],
            },
        ),
    ]

    @admin.display(description=_("power above, kW"), ordering="above_kw")
    def above(self, group: models.Group) -> str | None:
        return None if group.above_kw is None else number(group.above_kw)

    @admin.display(description=_("power up to, kW"), ordering="max_kw")
    def up_to(self, group: models.Group) -> str | None:
        return None if group.max_kw is None else number(group.max_kw)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "areas":
            kwargs["widget"] = forms.Textarea(attrs={"rows": 2, "class": "vLargeTextField"})
        return super().formfield_for_dbfield(db_field, request, **kwargs)


@admin.register(models.Area)
class AreaAdmin(PartAdmin):
    selector = "area"
    list_display = ["code", "tariff", "name"]
    search_fields = ["code", "name", "municipalities"]
