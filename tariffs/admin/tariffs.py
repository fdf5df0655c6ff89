"""The tariff's own page: header, methods and clauses, and the way to everything else."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from common import dating
from common.text import text
from tariffs import editing, models, rows, store
from tariffs.admin import copying, files, grid, review
from tariffs.admin.base import RefusingAdmin
from tariffs.admin.forms import ClauseForm, TariffForm


class RulesInline(admin.StackedInline):
    model = models.Rules
    can_delete = False
    classes = ["collapse"]


class ClauseInline(admin.TabularInline):
    model = models.Clause
    form = ClauseForm
    extra = 0
    classes = ["collapse"]


@admin.register(models.Tariff)
class TariffAdmin(RefusingAdmin):
    form = TariffForm
    inlines = [RulesInline, ClauseInline]
    fields = ["code", "name", "valid_from", "valid_to", "replaces", "approved_on", "decision", "note"]
    list_display = ["code", "name", "valid_from", "valid_to", "replaces", "state", "shortcuts"]
    list_filter = ["active"]
    list_select_related = ["replaces"]
    search_fields = ["code", "name"]

    @admin.display(description=_("state"), ordering="active")
    def state(self, tariff: models.Tariff) -> Any:
        return _("active") if tariff.active else _("draft")

    @admin.display(description="")
    def shortcuts(self, tariff: models.Tariff) -> str:
        pages = {"grid": _("Rate grid"), "review": _("Review"), "copy": _("Copy")}
        links = ((reverse(f"admin:tariffs_tariff_{name}", args=[tariff.pk]), label) for name, label in pages.items())
        return format_html_join(" · ", '<a href="{}">{}</a>', links)

    def get_urls(self) -> list[URLPattern]:
        views: dict[str, Any] = {
            "copy": copying.copy,
            "grid": grid.grid,
            "review": review.review,
            "export": files.export_file,
        }
        guarded = self.admin_site.admin_view
        return [
            path("import/", guarded(files.import_file), name="tariffs_tariff_import"),
            *(path(f"<int:pk>/{name}/", guarded(view), name=f"tariffs_tariff_{name}") for name, view in views.items()),
            *super().get_urls(),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["code"] if obj and obj.active else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.active) and super().has_delete_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: models.Tariff, form: Any, change: bool) -> None:
        if obj.approved_on and "approved_on" in form.changed_data:
            dating.not_in_future(text("The day of approval"), obj.approved_on)
        form.before = None
        if change:
            stored = editing.lock(obj.pk)
            if stored.active != obj.active:
                raise editing.changed_meanwhile()
            form.before = store.load(stored)
        editing.save_header(obj)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        rows.add_chapters(form.instance)
        editing.finish(form.instance, form.before)
