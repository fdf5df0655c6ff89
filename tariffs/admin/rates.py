"""Single rates, with every selector that the grid does not show."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _

from common.display import number, say
from common.numbers import price
from common.text import joined
from common.views import asking
from tariffs import models, rates, rows, wording
from tariffs.admin import base
from tariffs.admin.forms import ChangeFromForm


@admin.register(models.Rate)
class RateAdmin(base.OfTariffAdmin, base.VersionedAdmin):
    change_form_template = "admin/tariffs/rate/change_form.html"
    list_display = ["charge", "tariff", "groups", "area", "conditions", "figure", "per", "clause", "billed"]
    list_filter = ["tariff", "charge", base.VersionFilter, "unreadable", ("printed", admin.EmptyFieldListFilter)]
    search_fields = ["groups", "area", "zone", "clause"]
    readonly_fields = ["recorded_at", "recorded_by", "superseded_at"]
    ordering = ["tariff", "position", "pk"]
    fieldsets = [
        (None, {"fields": ["tariff", "charge", "rate", "per", "groups", "area", "zone", "start", "end"]}),
        (
            _("Further conditions"),
            {
                "fields": [
                    *("months", "voltage", "phases", "billing_months", "utilisation", "flat_capacity", "schedule"),
                    *("annual_below", "annual_start", "annual_end", "annual_above"),
                ],
                "classes": ["collapse"],
            },
        ),
        (_("Source"), {"fields": ["clause", "unreadable", "printed", "note", *readonly_fields]}),
    ]

    @admin.display(description=_("conditions"))
    def conditions(self, row: models.Rate) -> str:
        return say(joined(wording.conditions(rows.to_rate(row))))

    @admin.display(description=_("rate"), ordering="rate")
    def figure(self, row: models.Rate) -> Any:
        return _("unreadable") if row.rate is None else number(price(row.rate))

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(change_from)
        return [path("<int:pk>/from/", view, name="tariffs_rate_change_from"), *super().get_urls()]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        billed = obj and obj.tariff.active and rates.billed_versions(obj)
        return not billed and super().has_delete_permission(request, obj)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # Read again, since a refused form has left its values in the instance.
        stored = self.get_object(request, context["object_id"]) if context["object_id"] else None
        if stored and (billed := rates.billed_versions(stored)):
            context["invoices"] = base.invoices_link(billed)
        context["original"] = kwargs["obj"] = stored
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: models.Rate, form: Any, change: bool) -> None:
        if (form.has_changed() or not change) and (billed := rates.save(obj, user=request.user.get_username())):
            self.message_user(request, base.invoices_link(billed))

    def delete_model(self, request: HttpRequest, obj: models.Rate) -> None:
        rates.remove(obj)


def change_from(request: HttpRequest, pk: int) -> HttpResponse:
    base.require(request, "add_rate", "change_rate")
    row = get_object_or_404(models.Rate.objects.current(), pk=pk)
    form = ChangeFromForm(row, request.POST or None)
    if form.is_valid():
        with base.refusals_on(form):
            with asking(request):
                billed = rates.change_from(row, user=request.user.get_username(), **form.cleaned_data)
            messages.success(request, _("The old rate ends on the day before the new one begins."))
            base.tell_of_invoices(request, billed)
            listing = reverse("admin:tariffs_rate_changelist")
            return redirect(f"{listing}?tariff__id__exact={row.tariff_id}&charge__exact={row.charge}")
    lead = say(wording.label(rows.to_rate(row)))
    return base.page(request, "form", _("Change from a date"), row.tariff, form=form, lead=lead, button=_("Save"))
